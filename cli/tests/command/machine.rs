//! `strc machine`, against a direct simulator.

use std::collections::{BTreeMap, HashMap};

use fastrand::Rng;

use crate::shell::Shell;

/// From a state and a symbol to the new symbol, the direction and the new state.
type Rules = BTreeMap<(&'static str, char), (char, char, &'static str)>;

fn random_machine(random: &mut Rng) -> Rules {
    let states = &["0", "*", "1", "go-left", "q'", "end"][..random.usize(2..=6)];
    let symbols = &['_', '*', '1', '0', '□', '-', 'é'][..random.usize(3..=7)];
    let mut rules = Rules::new();
    for (state, symbol) in states.iter().flat_map(|state| symbols.iter().map(move |symbol| (*state, *symbol))) {
        let next = if random.u8(..9) == 0 { "halt-here" } else { states[random.usize(..states.len())] };
        let action =
            (symbols[random.usize(..symbols.len())], random.choice(['l', 'l', 'r', 'r', 'r', '*']).unwrap(), next);
        rules.extend((random.u8(..3) > 0).then_some(((state, symbol), action)));
    }
    rules
}

/// The final tape, the steps taken and the final state, unless it takes more than `limit`.
fn simulate(rules: &Rules, tape: &str, limit: usize) -> Option<(String, usize, &'static str)> {
    let mut cells: HashMap<i64, char> = (0..).zip(tape.replace(' ', "_").chars()).collect();
    let (mut state, mut head) = ("0", 0);
    for steps in 0..=limit {
        let symbol = *cells.entry(head).or_insert('_');
        let rule = [(state, symbol), (state, '*'), ("*", symbol), ("*", '*')].iter().find_map(|key| rules.get(key));
        let Some(&(write, direction, next)) = rule.filter(|_| !state.starts_with("halt")) else {
            let written: String = BTreeMap::from_iter(cells).into_values().collect();
            return Some((written.trim_matches('_').replace('_', " "), steps, state));
        };
        cells.insert(head, if write == '*' { symbol } else { write });
        head += i64::from(direction == 'r') - i64::from(direction == 'l');
        state = if next == "*" { state } else { next };
    }
    None
}

#[test]
fn random_machines_agree_with_a_simulator_to_the_last_tick() {
    let (mut random, mut shell, mut halted) = (Rng::with_seed(7), Shell::new(), 0);
    for round in 0..40 {
        let (rules, tape, outcome) = loop {
            let rules = random_machine(&mut random);
            let tape: String =
                (0..random.usize(..8)).map(|_| random.choice(['0', '1', '1', ' ', '□', '?', '名']).unwrap()).collect();
            let outcome = simulate(&rules, &tape, 60);
            // Most random machines halt at once or never, so look for those between.
            let starts = rules.keys().any(|(state, _)| ["0", "*"].contains(state));
            if starts && (round % 5 == 0 || outcome.as_ref().is_some_and(|(_, steps, _)| *steps > 5)) {
                break (rules, tape, outcome);
            }
        };
        let line = |((state, read), (write, direction, next)): (&(_, _), &(_, _, _))| {
            format!("{state} {read} {write} {direction} {next}\n")
        };
        let mut lines: Vec<_> = rules.iter().map(line).collect();
        random.shuffle(&mut lines);
        shell = shell.with("machine.txt", lines.concat());
        let run = |ticks: usize| {
            let length = tape.chars().count();
            let (times, rest) = (ticks.checked_div(length).unwrap_or(1), ticks.checked_rem(length).unwrap_or(ticks));
            let engine = if round % 10 == 1 && cfg!(feature = "jit") { "--engine jit" } else { "" };
            shell.run(&format!("strc machine machine.txt --clock '{times}n + {rest}' --tape '{tape}' --stats {engine}"))
        };
        let Some((expected, steps, state)) = outcome else {
            run(60).fails(3, "--clock");
            continue;
        };
        let ended = run(steps + round % 2 * 9);
        assert_eq!((ended.code, &ended.stdout), (0, &format!("{expected}\n")), "{ended:#?}");
        let says = |part: String| ended.stderr.contains(&part);
        assert!(says(format!("state `{state}`")) && says(format!("after {steps} step")), "{ended:#?}");
        steps.checked_sub(1).into_iter().filter(|_| round % 2 == 0).for_each(|short| run(short).fails(3, "--clock"));
        halted += 1;
    }
    assert!((32..40).contains(&halted), "{halted}");
}

#[test]
fn the_program_takes_and_returns_the_bits_of_the_tape() {
    let shell = Shell::new();
    shell.run("strc machine examples/machines/increment.txt --clock '2n+2' -o increment.str").prints("");
    assert_eq!(shell.run("strc check increment.str --json --system sta").json()["fptime"], true);
    // "11" becomes "100". The argument has lost its two leading zeros.
    shell.run("strc run increment.str 0x3131 --bits").prints("0b001100010011000000110000\n");
}

#[test]
fn bad_input_names_its_cause() {
    let shell = Shell::new().with("m.txt", "\u{feff}0\t*\u{a0}* r halt\r\n").with("bad.txt", "0 1 1 up 0");
    shell.run("strc machine m.txt --clock 1 --tape '-@_ x '").prints("-@  x\n");
    shell.run("strc machine bad.txt --clock n").fails(1, "bad.txt:1:7");
    shell.run("strc machine m.txt --clock 2^n").fails(2, "--clock:1:3");
    shell.run("strc machine m.txt --clock n -o m.txt").fails(2, "would overwrite");
    shell.run("strc machine m.txt --clock 10^12 --tape 1 --max-steps 1e5").fails(3, "--max-steps");
}

#[test]
fn the_final_state_is_told_where_the_tape_does_not_show_it() {
    let rules = "0 1 1 r odd\n0 _ _ * halt-accept\nodd 1 1 r 0\nodd _ _ * HALT-reject\n";
    let shell = Shell::new().with("even.txt", rules);
    for (tape, ending) in [
        ("11", "`halt-accept` after 3 steps"),
        ("111", "`HALT-reject` after 4 steps"),
        ("1x1", "`odd`, which has no rule for `x`, after 1 step"),
    ] {
        let expected = format!("{tape}\nthe machine ended in state {ending}\n");
        shell.run(&format!("strc machine even.txt --clock n+1 --tape {tape} 2>&1")).prints(&expected);
    }
}

#[test]
fn a_machine_or_a_tape_is_not_misread() {
    let shell = Shell::new()
        .with("upper.txt", "0 a b r HALT\n* a c r *")
        .with("busy.txt", "0 a b r Halter\nHalter a c r halt")
        .with("q1.txt", "; recolours\nq1 a b r q1")
        .with("none.txt", "; nothing\n");
    shell.run("strc machine upper.txt --clock n --tape '*aaa'").prints("baa\n");
    shell.run("strc machine busy.txt --clock n --tape aaa").prints("bca\n");
    shell.run("strc machine upper.txt --clock n --tape 'a*a'").fails(2, "marks the head");
    shell.run("strc machine q1.txt --clock n --tape a").fails(1, "add the rule `0 * * * q1`");
    shell.run("strc machine none.txt --clock n").fails(1, "the machine is empty");
}
