"""Starts the library at the first argument's path as the program, for a supervisor or a built-in solver.

That happens for every job, so it imports neither the package nor site-packages.
"""

import sys
from importlib.machinery import ExtensionFileLoader, ModuleSpec

if __name__ == "__main__":
    loader = ExtensionFileLoader("_native", sys.argv[1])
    native = loader.create_module(ModuleSpec("_native", loader, origin=sys.argv[1]))
    loader.exec_module(native)
    sys.exit(native.main(sys.argv[2:]))
