//! Runs a program at growing sizes, and fits a degree to its steps.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use strc_host::text::grouped;
use strc_host::{Allowance, Failure};

use super::inputs::Inputs;
use super::pattern::Pattern;
use crate::{Error, ErrorKind, Runner};

pub enum Schedule {
    Sizes(Vec<u64>),
    /// Double the size for about this long.
    Timed(Duration),
}

pub struct Sample {
    pub size: u64,
    /// `None` if the size alone decides the input.
    pub pattern: Option<Pattern>,
    pub steps: u64,
    pub bound: BigUint,
    pub time: Duration,
    /// Whether the program ended the run with a failure.
    pub failed: bool,
}

impl Sample {
    pub fn input(&self) -> &'static str {
        self.pattern.map_or("any", Pattern::name)
    }

    /// The bound over the steps.
    pub fn ratio(&self) -> f64 {
        self.bound.to_f64().unwrap_or(f64::INFINITY) / self.steps.max(1) as f64
    }

    pub fn nanoseconds_per_step(&self) -> f64 {
        self.time.as_nanos() as f64 / self.steps.max(1) as f64
    }
}

pub struct Growth {
    /// By size, and then by pattern.
    pub samples: Vec<Sample>,
    pub certified_degree: u32,
    pub certified_logarithms: u32,
}

impl Growth {
    /// At each size, the input that took the most steps. The first wins a tie.
    pub fn worst(&self) -> Vec<&Sample> {
        let sizes = self.samples.chunk_by(|a, b| a.size == b.size);
        sizes.filter_map(|samples| samples.iter().rev().max_by_key(|sample| sample.steps)).collect()
    }

    /// The slope of log steps against log size, by least squares. Lower terms bend the small sizes, so only the
    /// upper half of them counts.
    pub fn measured_degree(&self) -> Option<f64> {
        let point = |sample: &Sample| ((sample.size as f64).ln(), (sample.steps.max(1) as f64).ln());
        let points: Vec<_> = self.worst().into_iter().filter(|sample| sample.size > 0).map(point).collect();
        let points = &points[(points.len() / 2).min(points.len().checked_sub(2)?)..];
        let mean = |of: &dyn Fn(&(f64, f64)) -> f64| points.iter().map(of).sum::<f64>() / points.len() as f64;
        let (mean_x, mean_y) = (mean(&|(x, _)| *x), mean(&|(_, y)| *y));
        Some(mean(&|(x, y)| (x - mean_x) * (y - mean_y)) / mean(&|(x, _)| (x - mean_x).powi(2)))
    }
}

pub fn measure(runner: &Runner, inputs: &Inputs, schedule: Schedule) -> Result<Growth, Error> {
    // The bar draws itself only on a terminal.
    let style = ProgressStyle::with_template("{bar:30} {msg}").unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear);
    let mut bench = Bench { runner, inputs, bar, samples: Vec::new() };
    match schedule {
        Schedule::Sizes(sizes) => bench.at_sizes(sizes)?,
        Schedule::Timed(allowed) => bench.doubling(allowed)?,
    }
    let (certified_degree, certified_logarithms) = inputs.certified_order();
    Ok(Growth { samples: bench.samples, certified_degree, certified_logarithms })
}

struct Bench<'a> {
    runner: &'a Runner,
    inputs: &'a Inputs<'a>,
    bar: ProgressBar,
    samples: Vec<Sample>,
}

impl Bench<'_> {
    fn at_sizes(&mut self, mut sizes: Vec<u64>) -> Result<(), Error> {
        sizes.sort_unstable();
        sizes.dedup();
        self.bar.set_length(sizes.len() as u64);
        sizes.into_iter().try_for_each(|size| self.round(size, None).map(|()| self.bar.inc(1)))
    }

    fn doubling(&mut self, allowed: Duration) -> Result<(), Error> {
        let (start, last_power) = (Instant::now(), if self.inputs.only_numbers_grow() { 40 } else { 24 });
        self.bar.set_length(allowed.as_millis() as u64);
        let mut previous = Duration::MAX;
        for power in 0..=last_power {
            let before = start.elapsed();
            match self.round(1 << power, Some(self.steps_within(allowed.saturating_sub(before)))) {
                Err(error) if matches!(error.kind(), ErrorKind::OutOfSteps | ErrorKind::OutOfMemory) => match power {
                    0 => {
                        return Err(Error::new(
                            error.kind(),
                            "even size 1 takes more than --seconds or the memory allows",
                        ));
                    }
                    _ => break,
                },
                ended => ended?,
            }
            self.bar.set_position(start.elapsed().as_millis() as u64);
            // The next round should grow as this one did. Go on if it would end nearer the time than we are now.
            let took = start.elapsed() - before;
            let next = took.as_secs_f64() * took.div_duration_f64(previous).max(2.0);
            if power > 0 && start.elapsed().as_secs_f64() + next / 2.0 > allowed.as_secs_f64() {
                break;
            }
            previous = took;
        }
        Ok(())
    }

    /// A guard against a cliff: a little more than the slowest run so far would do in `time`.
    fn steps_within(&self, time: Duration) -> u64 {
        let telling = self.samples.iter().rev().take(4).filter(|sample| sample.time > Duration::from_millis(1));
        let nanoseconds = telling.max_by_key(|sample| sample.time).map_or(4.0, Sample::nanoseconds_per_step);
        ((2.0 * time.as_nanos() as f64 / nanoseconds) as u64).max(1 << 24)
    }

    /// Measures every pattern at one size, and keeps all of them or none.
    fn round(&mut self, size: u64, steps: Option<u64>) -> Result<(), Error> {
        self.bar.set_message(format!("size {}", grouped(size)));
        let allowance = Allowance { steps, is_timed: true, ..Allowance::default() };
        let samples = self.inputs.patterns.iter().map(|pattern| self.sample(size, *pattern, &allowance));
        let samples = samples.collect::<Result<Vec<_>, _>>()?;
        self.samples.extend(samples);
        Ok(())
    }

    fn sample(&self, size: u64, pattern: Pattern, allowance: &Allowance) -> Result<Sample, Error> {
        let (arguments, start) = (self.inputs.make(size, pattern)?, Instant::now());
        // The bound holds however a run ends, so one that fails is measured too.
        let run = || match self.runner.run_packed(&arguments, allowance) {
            Ok(report) => Ok((report.steps, report.bound, report.elapsed, false)),
            Err(Failure::Failed(failed)) => Ok((failed.steps, failed.bound, failed.elapsed, true)),
            Err(failure) => Err(failure),
        };
        let (steps, bound, mut time, failed) = run()?;
        // A short run is mostly noise, so it is repeated and the best counts.
        while start.elapsed() < Duration::from_millis(2) {
            time = time.min(run()?.2);
        }
        let pattern = (!self.inputs.only_numbers_grow()).then_some(pattern);
        Ok(Sample { size, pattern, steps, bound, time, failed })
    }
}
