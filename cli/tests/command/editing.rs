//! `strc fmt`, `strc repl` and `strc lsp`, from outside.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::shell::Shell;

#[test]
fn fmt_rewrites_what_it_can_read_and_leaves_the_rest() {
    let shell =
        Shell::new().with("a.str", "def  a=1").with("broken.str", "def b = (").with("c.str", "\u{feff}def c=2\r\n");
    let checked = shell.run("strc fmt --check a.str c.str");
    assert_eq!((checked.code, checked.stdout.as_str()), (1, "a.str\nc.str\n"));
    shell.run("strc fmt - < a.str").prints("def a = 1\n");
    shell.run("ln -s a.str link.str && strc fmt link.str broken.str c.str").fails(1, "broken.str:1:10");
    let texts = ["a.str", "broken.str", "c.str"].map(|name| fs::read_to_string(shell.path(name)).unwrap());
    assert_eq!(texts, ["def a = 1\n", "def b = (", "def c = 2\n"]);
    shell.run("test -L link.str && strc fmt --check a.str c.str").prints("");
    shell.run("strc fmt missing.str").fails(2, "missing.str");
}

/// Its stdout without the counts of steps, and its stderr.
fn repl(shell: Shell, arguments: &str, input: &str) -> (String, String) {
    let ended = shell.with("input", input).run(&format!("strc repl {arguments} < input"));
    assert_eq!(ended.code, 0, "{ended:#?}");
    let lines = ended.stdout.lines().map(|line| line.split("  -- ").next().unwrap().to_owned() + "\n");
    (lines.collect(), ended.stderr)
}

#[test]
fn the_repl_keeps_items_and_outlives_errors() {
    let input = r#"import base.list
def scale x =
  2 * x
def all xs = map scale xs
all [1, 2]
def scale x = x == 1 && 2
def scale x = 3 * x
all [1,
  2]
nonsense +
:t all
fail "no"
:what
map
("a", 1.5)
:quit
1
"#;
    let (out, errors) = repl(Shell::new(), "", input);
    let expected = "scale : Int -> Int\nall : List Int -> List Int\n[2, 4] : List Int\nscale : Int -> Int\n[3, 6] : List Int\n\
        all : List Int -> List Int\na function : (a -> b) -> List a -> List b\n(\"a\", 1.5) : (Text, Float)\n";
    assert_eq!(out, expected);
    for cause in ["input:1:25", "input:1:11", "failed: no", "`:what`"] {
        assert!(errors.contains(cause), "{cause}\n{errors}");
    }
}

#[test]
fn the_repl_loads_files_with_their_imports() {
    let shell = Shell::new()
        .with("app/main.str", "import helper\ndef count (n : Nat) : Int = n ((+) one) 0")
        .with("app/helper.str", "def one = 1");
    let input =
        "count 3\ndef extra = 1\n:reload\nextra\n:load examples/sized/merge_sort.str\nsort [2, 1]\n:bound sort\n";
    let (out, errors) = repl(shell, "app/main.str", input);
    assert!(
        out.starts_with("3 : Int\nextra : Int\n[1, 2] : List Int\nsteps ≤ ") && out.contains("·|xs|·log|xs|"),
        "{out}"
    );
    assert!(errors.contains("`extra` is not defined"), "{errors}");
}

#[test]
fn an_interrupt_stops_the_run_and_not_the_repl() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_strc"));
    let mut child =
        command.arg("repl").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let (mut input, mut output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    writeln!(
        input,
        "def spin n h = if n <= 0 then h else spin (n - 1) (bxor (h * 31) n)\nspin 1000000000000000 1\n1 + 1"
    )
    .unwrap();
    assert_eq!(output.next().unwrap().unwrap(), "spin : Int -> Int -> Int");
    std::thread::sleep(Duration::from_secs(1));
    let answer = std::thread::spawn(move || output.next().unwrap().unwrap());
    while !answer.is_finished() {
        assert!(Command::new("bash").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
        std::thread::sleep(Duration::from_secs(2));
    }
    assert!(answer.join().unwrap().starts_with("2 : Int"));
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn the_server_speaks_on_stdio() {
    let frame = |body: &str| format!("Content-Length: {}\r\n\r\n{body}", body.len());
    let messages = [
        r#"{"jsonrpc":"2.0","id":1,"method":"initialize","params":{"capabilities":{}}}"#,
        r#"{"jsonrpc":"2.0","id":2,"method":"shutdown"}"#,
        r#"{"jsonrpc":"2.0","method":"exit"}"#,
    ];
    let shell = Shell::new().with("messages", messages.map(frame).concat());
    let ended = shell.run("strc lsp < messages");
    assert!(
        ended.code == 0 && ended.stdout.contains("hoverProvider") && ended.stdout.contains(r#""id":2"#),
        "{ended:#?}"
    );
    shell.run("strc lsp").fails(1, "without shutting");
}
