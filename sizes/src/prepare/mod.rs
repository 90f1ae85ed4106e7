//! Shapes a core so that its proof can be found: small functions are inlined, so that their paths are seen, and large
//! ones are cut up, so that their paths are few. Only what the entry reaches is kept.

mod calls;
mod compact;
mod inline;
mod outline;

pub use calls::Groups;
use compact::remove_unused_functions;
use strc_kernel::sized::{Core, Norms};

pub fn prepare(core: &Core) -> Core {
    let mut core = inline::inline(core);
    remove_unused_functions(&mut core);
    core
}

pub fn cut_up(core: &mut Core, norms: &Norms) {
    outline::outline(core, norms);
}
