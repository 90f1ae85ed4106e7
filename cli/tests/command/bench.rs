//! `strc bench`, at fixed sizes so that nothing depends on time.

use std::fs;

use crate::shell::Shell;

#[test]
fn the_degree_is_fitted_on_the_worst_input() {
    let shell = Shell::new();
    for (arguments, measured, certified) in [
        ("insertion_sort.str", 2.0, 2),
        ("insertion_sort.str --input sorted", 1.0, 2),
        ("edit_distance.str", 2.0, 2),
        ("edit_distance.str --fix a=kitten", 1.0, 1),
        ("pure/polynomial.str", 3.0, 3),
    ] {
        let report = shell.run(&format!("strc bench examples/{arguments} --sizes 20,40,80,160 --json")).json();
        assert!((report["measured_degree"].as_f64().unwrap() - measured).abs() < 0.1, "{arguments}: {report}");
        assert_eq!(report["bound_degree"], certified, "{arguments}");
    }
}

#[test]
fn a_seed_decides_the_inputs() {
    let shell = Shell::new();
    let steps = |seed| {
        shell.run(&format!("strc bench examples/tree_set.str --sizes 50 --csv --seed {seed} | cut -d, -f1-4")).stdout
    };
    assert!(steps(1).starts_with("size,input,steps,bound\n50,random,") && steps(1).lines().count() == 5);
    assert!(steps(1) == steps(1) && steps(1) != steps(2));
}

#[test]
fn a_name_stays_text_in_the_plot() {
    let shell = Shell::new().with("<a&b>.str", r"def main (n : Nat) : Int = n (\k. k + 1) 0");
    let table = shell.run("strc bench '<a&b>.str' --sizes 0,10,100 --plot plot.svg").stdout;
    assert!(table.contains("certified degree 1"), "{table}");
    let plot = fs::read_to_string(shell.path("plot.svg")).unwrap();
    assert!(plot.contains("&lt;a&amp;b&gt;.str") && plot.contains("certified bound"));
}

#[test]
fn a_bench_with_nothing_to_grow_is_refused() {
    let shell = Shell::new();
    shell.run("strc bench examples/primes.str --fix n=5").fails(2, "no argument can grow");
    shell.run("strc bench examples/primes.str --fix m=5").fails(2, "the names are n");
    shell.run("strc bench examples/wc.str --sizes 1e12").fails(3, "--sizes");
}
