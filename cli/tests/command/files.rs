//! Manners toward pipes, files, terminals and the linker.

use std::fs;

use crate::shell::Shell;

const ONE: &str = "def main : Int = 1";

#[test]
fn a_closed_pipe_ends_quietly_and_a_full_disk_does_not() {
    let shell = Shell::new().with("long.str", r"def main (n : Nat) : Word = \zero one. n one");
    for long in shell.engines("long.str") {
        shell.run(&format!("{long} 5000000 --bits | head -c 4")).prints("0b11");
        shell.run(&format!("{long} 5 > /dev/full")).fails(2, "cannot write the output");
    }
    shell.run("strc certify examples/sha256.str -o - | head -c 1").prints("{");
    shell.run("strc check long.str > /dev/full").fails(2, "cannot write the output");
    shell.run("strc certify long.str -o /dev/full").fails(2, "cannot write /dev/full");
    shell.run("strc certify long.str -o nowhere/long.cert").fails(2, "its folder does not exist");
}

/// The second argument is a pipe, which holds the run back until the first has been mapped and then cut.
#[test]
fn a_file_that_is_cut_during_a_run_is_an_error() {
    let shell = Shell::new().with("sum.str", r"def main (a : Bytes) (b : Bytes) : Int = a (\x sum. x + sum) 0");
    shell.run("mkfifo pipe").prints("");
    for sum in shell.engines("sum.str") {
        fs::write(shell.path("large"), vec![1; 2 << 20]).unwrap();
        shell.run(&format!("{{ exec 3> pipe; : > large; }} & {sum} @large @pipe")).fails(2, "was cut short");
    }
}

#[test]
fn a_failed_write_leaves_the_old_file() {
    let shell = Shell::new().with("out/old.cert", "good");
    shell.run("trap '' XFSZ; ulimit -f 1; strc certify examples/wc.str -o out/old.cert").fails(2, "cannot write");
    shell.run("cat out/old.cert; ls -A out").prints("goodold.cert\n");
}

#[test]
fn an_output_keeps_its_links_its_mode_and_what_a_stream_holds() {
    let shell = Shell::new().with("one.str", ONE).with("log", "earlier\n").with("private", "").with("frozen", "old");
    let certify = |rest: &str| shell.run(&format!("strc certify one.str -o {rest}"));
    shell.run("ln -s /dev/stdout stream; ln -s made dangling; ln -s round round; chmod 600 private; chmod 400 frozen");
    for output in ["stream >> log", "/dev/fd/3 3>> log", "dangling", "private"] {
        assert_eq!(certify(output).code, 0, "{output}");
    }
    shell.run("head -1 log; grep -c strc_certificate log made private").prints("earlier\nlog:2\nmade:1\nprivate:1\n");
    certify("frozen").fails(2, "permission denied");
    certify("round").fails(2, "circle");
    shell
        .run("cat frozen; ls -l private | cut -c-10; readlink stream dangling")
        .prints("old-rw-------\n/dev/stdout\nmade\n");
}

#[test]
fn an_output_may_not_be_an_input_under_any_name() {
    let shell =
        Shell::new().with("main.str", "import part\ndef main : Int = one").with("part.str", "def one : Int = 1");
    shell.run("ln -s main.str soft && ln main.str hard").prints("");
    for output in ["main.str", "./main.str", "soft", "hard", "part.str"] {
        shell.run(&format!("strc certify main.str -o {output}")).fails(2, "would overwrite the input");
        shell.run(&format!("strc build main.str -o {output}")).fails(2, "would overwrite the input");
    }
    shell.run("strc run main.str").prints("1\n");
}

#[test]
fn an_import_stays_in_the_programs_folder() {
    let shell = Shell::new()
        .with("secret.str", "def secret : Int = 7")
        .with("app/lib/part.str", "def one : Int = 1")
        .with("app/main.str", "import lib.part\ndef main : Int = one")
        .with("app/file.str", "import link\ndef main : Int = secret")
        .with("app/folder.str", "import up.secret\ndef main : Int = secret")
        .with("app/pipe.str", "import fifo\ndef main : Int = 1");
    shell.run("ln -s ../secret.str app/link.str && ln -s .. app/up && mkfifo app/fifo.str").prints("");
    shell.run("strc run app/main.str && cd app && strc run main.str").prints("1\n1\n");
    shell.run("strc run app/file.str").fails(1, "leads out of the program's folder");
    shell.run("strc run app/folder.str").fails(1, "leads out of the program's folder");
    shell.run("strc run app/pipe.str").fails(1, "not a plain file");
}

#[test]
fn a_source_is_read_however_it_was_saved() {
    let source = "-- café\r\ndef main : Int =\r\t(λx. x)\u{A0}1";
    let utf16: Vec<_> = format!("\u{FEFF}{source}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for saved in
        [source.into(), format!("\u{FEFF}{source}").into(), utf16, b"-- caf\xE9\ndef main : Int =\xA01".to_vec()]
    {
        Shell::new().with("saved.str", saved).run("strc run saved.str").prints("1\n");
    }
}

#[test]
fn colour_and_control_characters_stay_out_of_a_pipe() {
    let shell = Shell::new().with("bad.str", "def main = \x1b[2J nothing -- \x07").with("one.str", ONE);
    for line in ["strc check bad.str", r"strc check $'\e[2J.str'", r"strc run examples/primes.str $'\e[2J'"] {
        let ended = shell.run(line);
        assert!(ended.code > 0 && !ended.stderr.contains(['\x1b', '\x07']), "{ended:?}");
    }
    shell.run("CLICOLOR_FORCE=1 strc check bad.str").fails(1, "\x1b[");
    assert!(!shell.run("NO_COLOR=1 CLICOLOR_FORCE=1 strc check bad.str").stderr.contains('\x1b'));
}

#[test]
#[cfg_attr(not(feature = "jit"), ignore = "it builds executables")]
fn any_path_reaches_the_linker_as_a_path() {
    let shell = Shell::new().with("-my source.str", ONE).with("-a b/keep", "");
    shell.run("TMPDIR='-a b' strc build -o '-my program' -- '-my source.str' && './-my program'").prints("1\n");
    // Only a release build optimises the runtime as a whole.
    assert!(cfg!(debug_assertions) || fs::metadata(shell.path("-my program")).unwrap().len() < 1_000_000);
    assert!(shell.run("'./-my program' --help").stdout.contains("--max-memory SIZE"));
}

#[test]
#[cfg_attr(not(feature = "jit"), ignore = "it builds executables")]
fn a_failed_link_is_explained_and_leaves_the_old_file() {
    let shell = Shell::new().with("one.str", ONE).with("old", "good");
    shell.run("CC=no-such-compiler strc build one.str -o old").fails(2, "needs a C compiler");
    shell.run("CC='cc -lno-such-library' strc build one.str -o old").fails(2, "no-such-library");
    shell.run("cat old").prints("good");
}
