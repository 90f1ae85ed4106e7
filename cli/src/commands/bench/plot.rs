//! Steps under the bound, on log-log axes, as SVG.

use num_traits::ToPrimitive;
use plotters::prelude::*;
use strc_host::text::superscript;

use super::measure::Growth;
use crate::{Error, ErrorKind};

/// Colours that stay apart for colour-blind readers.
const COLOURS: [RGBColor; 4] =
    [RGBColor(0, 114, 178), RGBColor(0, 158, 115), RGBColor(213, 94, 0), RGBColor(204, 121, 167)];
const FONT: &str = "sans-serif";

pub fn draw(name: &str, growth: &Growth) -> Result<String, Error> {
    let mut svg = String::new();
    chart(name, growth, &mut svg).map_err(|error| Error::new(ErrorKind::Internal, format!("cannot draw: {error}")))?;
    Ok(svg)
}

fn chart(name: &str, growth: &Growth, svg: &mut String) -> Result<(), Box<dyn std::error::Error>> {
    let bound: Vec<_> =
        growth.worst().into_iter().map(|sample| (drawable(&sample.size), drawable(&sample.bound))).collect();
    let (right, top) = bound.last().copied().unwrap_or_default();
    let left = bound.first().map_or(1.0, |(x, _)| 10f64.powf(x.log10().floor()));
    let measured = growth.measured_degree().map_or(String::new(), |degree| format!("measured degree {degree:.2}, "));

    let area = SVGBackend::with_string(svg, (720, 440)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .caption(format!("{name}: {measured}certified degree {}", growth.certified_degree), (FONT, 20))
        .margin(16)
        .x_label_area_size(44)
        .y_label_area_size(60)
        .build_cartesian_2d((left..(right * 1.3).max(left * 10.0)).log_scale(), (1.0..top * 10.0).log_scale())?;
    chart
        .configure_mesh()
        .x_desc("size")
        .y_desc("steps")
        .x_label_formatter(&power)
        .y_label_formatter(&power)
        .label_style((FONT, 17))
        .light_line_style(TRANSPARENT)
        .bold_line_style(BLACK.mix(0.1))
        .draw()?;

    let key = |colour: RGBColor| move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(2));
    chart.draw_series(LineSeries::new(bound, BLACK.stroke_width(2)))?.label("certified bound").legend(key(BLACK));
    for ((inputs, points), colour) in series(growth).into_iter().zip(COLOURS) {
        let line = LineSeries::new(points, colour.filled().stroke_width(2)).point_size(3);
        chart.draw_series(line)?.label(format!("{inputs} input")).legend(key(colour));
    }
    let mut legend = chart.configure_series_labels();
    legend.position(SeriesLabelPosition::UpperLeft).label_font((FONT, 17)).background_style(WHITE).draw()?;
    Ok(area.present()?)
}

/// A line for each kind of input. Kinds that take the same steps share one, since the last would hide the rest.
fn series(growth: &Growth) -> Vec<(String, Vec<(f64, f64)>)> {
    let mut lines = Vec::<(String, Vec<_>)>::new();
    for first in growth.samples.iter().take_while(|sample| sample.size == growth.samples[0].size) {
        let samples = growth.samples.iter().filter(|sample| sample.pattern == first.pattern);
        let points = samples.map(|sample| (drawable(&sample.size), drawable(&sample.steps))).collect();
        match lines.iter_mut().find(|(_, other)| *other == points) {
            Some((inputs, _)) => *inputs += &format!(" or {}", first.input()),
            None => lines.push((first.input().into(), points)),
        }
    }
    lines
}

/// A logarithmic axis has no 0, and a bound need not fit in a float.
fn drawable(number: &impl ToPrimitive) -> f64 {
    number.to_f64().unwrap_or(f64::MAX).clamp(1.0, 1e200)
}

/// Only the powers of ten are labelled.
fn power(mark: &f64) -> String {
    let exponent = mark.log10().round();
    if (mark.log10() - exponent).abs() < 1e-6 { format!("10{}", superscript(exponent as u32)) } else { String::new() }
}
