//! Certificates from disk.

use crate::shell::Shell;

/// Written by release 0.1.0, and never to be made again: each later release must still open it.
const FORMAT_1: &str = include_str!("format-1.cert");

#[test]
fn a_certificate_of_format_1_still_opens_and_runs() {
    let shell = Shell::new().with("old.cert", FORMAT_1);
    let verdict = shell.run("strc verify old.cert --json").json();
    assert_eq!(verdict["type"], "Nat[1] -o {Seq[1] Int} -o (Tally, List (List Int))");
    assert_eq!(verdict["bound"], "8·|n|·|text| + 10·|n| + 8·|text| + 21");
    for run in shell.engines("old.cert") {
        shell.run(&format!("{run} 2 abc")).prints("(Seen 4 [97, 98, 97, 98], [[-7]])\n");
    }
}

#[test]
fn a_certificate_is_utf8_and_may_have_a_byte_order_mark() {
    let wide: Vec<u8> = format!("\u{feff}{FORMAT_1}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let shell = Shell::new().with("marked.cert", format!("\u{feff}{FORMAT_1}")).with("wide", wide);
    shell.run("strc run marked.cert 2 abc --engine vm").prints("(Seen 4 [97, 98, 97, 98], [[-7]])\n");
    shell.run("strc explain marked.cert").fails(2, "is a certificate, and this needs the source");
    for command in ["run wide 2 abc", "verify wide"] {
        shell.run(&format!("strc {command}")).fails(1, "a certificate is UTF-8");
    }
}

#[test]
fn cyclic_cut_and_huge_ones_are_refused() {
    let cyclic_lemma = FORMAT_1.replacen(r#"{"lemma":0}"#, r#"{"lemma":99}"#, 1);
    let cyclic_type = FORMAT_1.replacen(r#"{"data":[0,[]]}"#, r#"{"data":[0,[]]},{"forall":2}"#, 1);
    let shell = Shell::new().with("lemma.cert", cyclic_lemma).with("type.cert", cyclic_type);
    let shell = shell.with("cut.cert", &FORMAT_1[..FORMAT_1.len() / 2]);
    shell.run("strc run lemma.cert 1 a").fails(1, "no such lemma");
    shell.run("strc verify type.cert").fails(1, "no such type");
    shell.run("strc verify cut.cert").fails(1, "not a certificate");
    shell.run("strc verify /dev/zero").fails(3, "128 MiB");
}

#[test]
fn a_certificate_is_known_by_its_content_in_any_layout() {
    let shell = Shell::new();
    let indented = format!("\n {:#}", shell.run("strc certify examples/primes.str -o -").json());
    let shell = shell.with("primes.json", indented);
    shell.run("strc run primes.json 100").prints("25\n");
    shell.run("strc run - 100 < primes.json").prints("25\n");
}
