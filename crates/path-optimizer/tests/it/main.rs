//! Tests of the public interface.

mod deflect;
mod optimize;
mod quicken;
mod relax;
mod straighten;
