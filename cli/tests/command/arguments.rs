//! Arguments, flags and results, which are the same on every engine.

use serde_json::json;

use crate::shell::Shell;

const ECHO: &str = "def main (text : Bytes) : Bytes = text";

#[test]
fn an_argument_may_begin_with_a_dash_or_an_at_sign() {
    let shell = Shell::new().with("echo.str", ECHO).with("in.txt", "from a file");
    for sort in shell.engines("examples/insertion_sort.str") {
        shell.run(&format!("{sort} -3,4,-5 --max-steps=1_000 --budget 1e9")).prints("[-5, -3, 4]\n");
    }
    for echo in shell.engines("echo.str") {
        shell.run(&format!("{echo} -x")).prints("-x");
        shell.run(&format!("{echo} -- --json")).prints("--json");
        shell.run(&format!("{echo} @@home")).prints("@home");
        shell.run(&format!("{echo} @in.txt")).prints("from a file");
        shell.run(&format!("echo piped | {echo} @-")).prints("piped\n");
        shell.run(&format!("{echo} ''")).prints("");
    }
}

#[test]
fn bytes_are_never_altered() {
    let bytes: Vec<u8> = [0xFF, 0xFE, b'\r', b'\n'].into_iter().chain(0..=255).collect();
    let shell = Shell::new().with("echo.str", ECHO).with("large", bytes.repeat(5_000)).with("bytes", bytes);
    for echo in shell.engines("echo.str") {
        shell.run(&format!("{echo} @bytes | cmp - bytes")).prints("");
        shell.run(&format!("{echo} @large | cmp - large")).prints("");
        let report = shell.run(&format!(r#"{echo} $'"\\\e\xff' --json"#)).json();
        assert_eq!((&report["result"], &report["result_hex"]), (&json!("\"\\\x1b\u{FFFD}"), &json!("225c1bff")));
    }
}

#[test]
fn bad_input_names_its_cause() {
    let shell = Shell::new().with("prices.csv", "3\r\n1,250\r\n");
    for sort in shell.engines("examples/insertion_sort.str") {
        for (arguments, cause) in [
            ("'1 two 3'", "`two` is not a whole number"),
            ("@prices.csv", "prices.csv:2:1: `1,250` could be one number or several"),
            ("@missing.txt", "cannot read missing.txt"),
            ("", "xs : Seq Int"),
            ("1 2", "takes 1 argument, and was given 2"),
            ("1 --stat", "--stat"),
            ("1 --budget", "--budget"),
            ("1 --max-steps -1", "--max-steps takes a whole number"),
            ("1 --max-memory lots", "--max-memory takes a size"),
        ] {
            shell.run(&format!("{sort} {arguments}")).fails(2, cause);
        }
    }
    shell.run("strc run examples/edit_distance.str @- @-").fails(2, "only one argument");
    shell.run("strc run absent.str").fails(2, "cannot read absent.str");
    shell.run("strc check examples/wc.str --entry nothing").fails(2, "nothing");
}

#[test]
fn json_and_statistics_tell_the_same_run() {
    let shell = Shell::new();
    for (distance, engine) in shell.engines("examples/edit_distance.str").iter().zip(["vm", "jit", "native"]) {
        let ended = shell.run(&format!("{distance} kitten sitting --json --stats"));
        let steps = ended.json()["steps"].as_u64().unwrap();
        assert_eq!(
            ended.json(),
            json!({"result": "3", "steps": steps, "bound": "1330", "sizes": [6, 7], "engine": engine})
        );
        assert!(
            ended.stderr.replace(',', "").starts_with(&format!("{steps} steps of at most 1330 ({engine} ")),
            "{ended:?}"
        );
    }
}

#[test]
fn a_program_that_is_not_fptime_checks_but_does_not_run() {
    let shell = Shell::new().with("higher.str", r"def main (f : Word -o Word) : Word = f (\a b x. x)");
    let checked = shell.run("strc check higher.str --json").json();
    assert_eq!((&checked["fptime"], &checked["bound"]), (&json!(false), &json!(null)));
    shell.run("strc run higher.str 1").fails(1, "is not FPTIME");
}

#[test]
fn a_certificate_stands_for_its_source() {
    let shell = Shell::new();
    shell.run("strc certify examples/upper.str -o upper.cert").prints("");
    let bound = |command| shell.run(command).json()["bound"].clone();
    assert_eq!(bound("strc verify upper.cert --json"), bound("strc check examples/upper.str --json"));
    shell.engines("upper.cert").iter().for_each(|upper| shell.run(&format!("{upper} 'a b'")).prints("A B"));
    shell.run("head -c 200 upper.cert | strc verify -").fails(1, "not a certificate");
    shell.run("strc run upper.cert --entry other x").fails(2, "certifies only `main`");
}

#[test]
fn each_stage_of_the_code_can_be_shown() {
    let (shell, stages) = (Shell::new(), &["ir", "bytecode", "clif"][..if cfg!(feature = "jit") { 3 } else { 2 }]);
    let listing = |flags: &str| shell.run(&format!("strc build examples/find.str {flags}")).stdout;
    let mut listings: Vec<_> = stages.iter().map(|stage| listing(&format!("--emit {stage}"))).collect();
    listings.push(listing("--emit ir --no-optimise"));
    assert!(
        listings
            .iter()
            .all(|one| one.lines().count() > 5 && listings.iter().filter(|other| *other == one).count() == 1)
    );
    shell.run("strc run examples/find.str --emit ir").prints(&listings[0]);
}

#[test]
fn every_command_has_help_with_examples_and_is_completed() {
    let shell = Shell::new();
    let (help, script) = (shell.run("strc --help").stdout, shell.run("strc completions bash").stdout);
    let table =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).map_while(|line| line.split_whitespace().next());
    let commands: Vec<_> = table.filter(|command| *command != "help").collect();
    assert!(commands.len() >= 7, "{help}");
    for command in commands {
        let help = shell.run(&format!("strc {command} --help")).stdout;
        assert!(help.split_once("Examples:").is_some_and(|(_, it)| it.contains(&format!("strc {command} "))), "{help}");
        assert!(script.contains(command));
    }
}

#[test]
fn a_lone_at_sign_is_not_a_path() {
    Shell::new().run("strc run examples/wc.str @").fails(2, "write `@@`");
}
