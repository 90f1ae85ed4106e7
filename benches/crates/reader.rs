//! The peer of `benches/reading`: reads a file into Rust structs with serde_json or csv, and prints what strc does.

use std::error::Error;
use std::io::{self, BufWriter, Write};
use std::{env, fs};

use serde::Deserialize;

#[derive(Deserialize)]
struct Order {
    id: i64,
    customer: String,
    item: String,
    count: i64,
    price: f64,
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = env::args().nth(1).ok_or("it takes a file")?;
    let (text, mut out) = (fs::read_to_string(&path)?, BufWriter::new(io::stdout().lock()));
    let orders: Vec<Order> = match path.rsplit('.').next() {
        Some("numbers") => {
            serde_json::to_writer(&mut out, &serde_json::from_str::<Vec<i64>>(&text)?)?;
            return Ok(out.flush()?);
        }
        Some("csv") => csv::Reader::from_reader(text.as_bytes()).deserialize().collect::<Result<_, _>>()?,
        Some("jsonl") => text.lines().map(serde_json::from_str).collect::<Result<_, _>>()?,
        _ => serde_json::from_str(&text)?,
    };
    let weight = |it: &Order| it.id + it.count + (it.customer.len() + it.item.len()) as i64 + i64::from(it.price > 50.0);
    writeln!(out, "{}", orders.iter().map(weight).sum::<i64>())?;
    // An executable of strc does not free its heap cell by cell either.
    std::mem::forget(orders);
    Ok(out.flush()?)
}
