//! Sized programs, from their bytes to a run. The core of whatever has ML types must pass the kernel's typing.
#![no_main]

use strc_frontend::{System, Typed};
use strc_fuzz::{no_files, run_sized, source};
use strc_host::text::decode;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let checked = strc_frontend::check(source(&decode(bytes)), "main", &no_files, Some(System::Sized));
    let Ok(checked) = checked.inspect_err(|rejection| drop(rejection.render(true))) else { return };
    checked.warnings.iter().for_each(|warning| drop(warning.render(true)));
    let Typed::Sized(program) = checked.typed else { return };
    if let Err(fault) = strc_kernel::sized::check_types(&program.core) {
        assert!(matches!(fault, strc_kernel::Fault::Limit(_)), "{fault}");
    } else if let Ok(proved) = strc_sizes::prove(&program.core, None) {
        run_sized(&proved.verified);
    }
});
