//! What `--stats` and `--json` print.

use std::io::{self, Write};

use crate::text::{brief, counted, grouped};
use strc_runtime::Packed;

use crate::{Report, Signature, print_result};

impl Report {
    /// Such as `1,060 steps of at most 1,330 (jit, 2 ms)`.
    pub(crate) fn statistics(&self, engine: &str) -> String {
        let time = match self.elapsed.as_micros() {
            micros @ ..1000 => format!("{micros} µs"),
            micros => format!("{} ms", grouped(micros / 1000)),
        };
        format!("{} of at most {} ({engine}, {time})", counted(self.steps, "step"), brief(&self.bound))
    }

    pub(crate) fn print_json(
        &self,
        signature: &Signature,
        bits: bool,
        engine: &str,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let mut out = io::BufWriter::new(out);
        out.write_all(br#"{"result":""#)?;
        match &self.result {
            Packed::Bytes(bytes) if str::from_utf8(bytes).is_err() => {
                Escaped(&mut out).write_all(String::from_utf8_lossy(bytes).as_bytes())?;
                out.write_all(br#"","result_hex":""#)?;
                bytes.iter().try_for_each(|byte| write!(out, "{byte:02x}"))?;
            }
            result => print_result(signature, result, bits, &mut Escaped(&mut out))?,
        }
        let (steps, bound) = (number(self.steps), &self.bound);
        let sizes = self.sizes.iter().copied().map(number).collect::<Vec<_>>().join(",");
        writeln!(out, r#"","steps":{steps},"bound":"{bound}","sizes":[{sizes}],"engine":"{engine}"}}"#)?;
        out.flush()
    }
}

/// Past 2^53 it is a string, since many readers would round it.
fn number(value: u64) -> String {
    if value <= 1 << 53 { value.to_string() } else { format!("\"{value}\"") }
}

/// Writes UTF-8 as the inside of a JSON string, so that a long result is never held twice.
struct Escaped<W>(W);

impl<W: Write> Write for Escaped<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let plain = bytes.iter().take_while(|byte| !matches!(byte, ..b' ' | b'"' | b'\\' | 0x7F)).count();
        self.0.write_all(&bytes[..plain])?;
        match bytes.get(plain) {
            None => return Ok(plain),
            Some(b'\n') => self.0.write_all(br"\n")?,
            Some(&byte @ (b'"' | b'\\')) => self.0.write_all(&[b'\\', byte])?,
            Some(byte) => write!(self.0, r"\u{byte:04x}")?,
        }
        Ok(plain + 1)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
