//! The programs of benches/loops, in safe Rust.

fn digits(text: &[u8]) -> i64 {
    (0..100).map(|from| text[from..].iter().filter(|c| c.is_ascii_digit() || **c == b' ').count() as i64).sum()
}

fn shout(text: &[u8]) -> i64 {
    (0..50).map(|_| text.to_ascii_uppercase().to_ascii_lowercase().iter().filter(|c| **c == b'e').count() as i64).sum()
}

fn scan(text: &[u8]) -> i64 {
    let is_plain = |c: &&u8| **c != b'"' && **c != b'\\' && **c < 127;
    (0..100).map(|from| (from + text[from..].iter().take_while(is_plain).count()) as i64).sum()
}

fn relax(turns: i64) -> i64 {
    let (targets, mut xs): (Vec<_>, _) = ((0..2000).map(f64::from).collect(), vec![0.0; 2000]);
    for _ in 0..turns {
        xs.iter_mut().zip(&targets).for_each(|(x, target)| *x += (target - *x) * 0.001);
    }
    xs.iter().map(|x| *x as i64).sum()
}

fn checksum(masks: i64) -> i64 {
    let items: Vec<i64> = (0..2000).map(|i| i * i * 7919).collect();
    (0..masks).map(|mask| items.iter().map(|x| ((x ^ mask) as u64 >> 2) as i64).sum::<i64>()).sum()
}

fn main() {
    let [_, name, argument] = <[String; 3]>::try_from(std::env::args().collect::<Vec<_>>()).unwrap();
    let file = || std::fs::read(&argument[1..]).unwrap();
    let result = match name.as_str() {
        "digits" => digits(&file()),
        "shout" => shout(&file()),
        "scan" => scan(&file()),
        "relax" => relax(argument.parse().unwrap()),
        "checksum" => checksum(argument.parse().unwrap()),
        name => panic!("no program named {name}"),
    };
    println!("{result}");
}
