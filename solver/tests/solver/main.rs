//! The library and `courier`, from outside.

mod courier;
mod degenerate;
mod shapes;
