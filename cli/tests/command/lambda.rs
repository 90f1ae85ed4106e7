//! `strc infer`, `strc normalize` and the views of a derivation.

use crate::shell::Shell;

const MIXED: &str = "\\x. x\n(\\x. x x) (\\x. x x)\ny\n";

#[test]
fn a_term_that_reaches_a_limit_does_not_stop_the_others() {
    let shell = Shell::new().with("mixed.lam", MIXED);
    let inferred = shell.run("strc infer mixed.lam --json --fuel 1000");
    let typed = |line| serde_json::from_str::<serde_json::Value>(line).unwrap()["typed"] == true;
    assert_eq!((inferred.code, inferred.stdout.lines().map(typed).collect()), (3, vec![true, false, true]));
    assert!(inferred.stderr.contains("mixed.lam:2:1: not typed within the 1,000 steps that --fuel allows"));

    let normalised = shell.run("strc normalize mixed.lam --max-steps 1e3");
    let expected = "\\x. x\n-- no normal form within the 1,000 steps that --max-steps allows\ny\n";
    assert_eq!((normalised.code, normalised.stdout.as_str()), (3, expected));
    assert!(shell.run(r"strc normalize -e '(\x. x x x) (\x. x x x)' --max-memory 1M").stderr.contains("--max-memory"));
}

#[test]
fn a_malformed_file_gets_its_place_and_no_answers() {
    let shell = Shell::new().with("bad.lam", "x\n(y\n");
    for command in ["infer", "normalize"] {
        shell.run(&format!("strc {command} bad.lam")).fails(1, "bad.lam:2:3");
        shell.run(&format!("strc {command} absent.lam")).fails(2, "absent.lam");
        shell.run(&format!("strc {command} bad.lam -e x")).fails(2, "cannot be used with");
    }
}

#[test]
fn files_as_people_save_them() {
    let text = "\u{feff}-- λ\r\n(λx.\u{a0}x)\r\n\ty\rz";
    let shell = Shell::new()
        .with("8.lam", text)
        .with("16.lam", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    let shell = shell.with("legacy.lam", b"-- caf\xe9\n(\\x. x) y\nz");
    for file in ["8.lam", "16.lam", "legacy.lam", "- < 16.lam"] {
        shell.run(&format!("strc normalize {file}")).prints("y\nz\n");
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let shell = Shell::new().with("many.lam", "(\\x. x x) (\\y. y)\n".repeat(20_000));
    for command in ["infer", "infer --derivation latex", "normalize", "normalize --trace"] {
        shell.run(&format!("strc {command} many.lam | head -c 0")).prints("");
    }
}

#[test]
fn a_long_type_is_cut_unless_the_whole_is_asked_for() {
    let shell = Shell::new().with("long.lam", "\\x. ".repeat(200) + "x");
    let ty =
        |flag| shell.run(&format!("strc infer long.lam --json {flag}")).json()["type"].as_str().unwrap().to_owned();
    assert!(ty("").ends_with('…') && ty("--full").matches("-o").count() == 200);
}

#[test]
fn the_latex_compiles() {
    let wide = format!(r"(\f. g{}) (\α_1' 名. α_1')", " f".repeat(40));
    let shell = Shell::new().with("terms.lam", format!("{wide}\n{MIXED}{}x", r"\x. ".repeat(300)));
    if shell.run("command -v pdflatex").code != 0 {
        return eprintln!("skipped: pdflatex is not installed");
    }
    for command in
        ["check examples/paper/iter3.str", "check examples/wc.str --intersection", "infer terms.lam --full --fuel 1e4"]
    {
        let compiled =
            shell.run(&format!("strc {command} --derivation latex > tree.tex; pdflatex -halt-on-error tree.tex"));
        assert!(compiled.code == 0 && !compiled.stdout.contains("Overfull"), "{compiled:#?}");
    }
}

#[test]
fn a_variable_that_is_free_by_a_slip_gets_a_warning() {
    let shell = Shell::new();
    for (term, warning) in [
        (r"let again = \n. n again in again", "`again` is a free variable; a `let` is not recursive"),
        (r"let a = b; b = \x. x in a", "`b` is a free variable; a `let` is not recursive"),
        (r"\f x. f (ffx)", "for an application, write `f f x`"),
    ] {
        let ended = shell.run(&format!("strc normalize -e '{term}'"));
        assert!(ended.code == 0 && ended.stderr.contains(warning), "{ended:#?}");
    }
    shell.run(r"strc normalize -e '(\f. f fy) g'").prints("g fy\n");
}

#[test]
fn a_file_for_elsa_is_refused_as_that() {
    let shell = Shell::new().with("same.lc", "let id = \\x -> x\n\neval same :\n  id id\n  =d> id\n");
    shell.run("strc normalize same.lc").fails(1, "Elsa's `eval name :`");
}
