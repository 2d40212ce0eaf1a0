import os
import subprocess
import sys


def test_a_solver_does_not_get_the_environment_of_a_pre_commit_hook(tmp_path):
    hook = tmp_path / "py_env"
    (hook / "bin").mkdir(parents=True)
    (hook / ".install_state_v2").touch()
    path = f"{hook / 'bin'}{os.pathsep}{os.environ['PATH']}"
    solver = """sh -c 'echo "$VIRTUAL_ENV $PATH" > seen; seq 10' {instance}"""
    subprocess.run(
        [sys.executable, "-m", "tourgate", "gate", "uniform-10-1", "--threshold=900", "--command", solver],
        cwd=tmp_path,
        env={**os.environ, "PRE_COMMIT": "1", "VIRTUAL_ENV": str(hook), "PATH": path},
        check=True,
    )
    assert (tmp_path / "seen").read_text().strip() == os.environ["PATH"]
