//! A built-in algorithm as a process of its own, so that it is measured as any other solver is.

use std::io::{BufRead, Write};
use std::path::Path;
use std::sync::Mutex;
use std::time::Instant;

use tourgate_solver::{Instance, Length, Metric, Progress, Tour, judge, solve};

use super::solve::Method;
use crate::error::{IoContext, Result, error};
use crate::input::{self, InFile};
use crate::instance;

/// After printing a tour, the worker waits this many times as long as that took, and this share of
/// its age.
const PAUSE_PER_COST: u32 = 100;
const PAUSE_SHARE: f64 = 0.05;
/// A tour that is shorter by 1/N of its length is printed at once.
const LEAP_PARTS: i64 = 50;

/// Runs the worker. It reads one TSPLIB instance or judge-format sets in the `metric`, and answers
/// in the judge format. On the way to the answer for one instance, it prints better tours as
/// comments.
pub(crate) fn work(
    mut method: Method,
    metric: Metric,
    mut input: impl BufRead,
    mut output: impl Write + Send,
) -> Result<()> {
    let mut answer = |instance: &Instance, is_traced: bool| {
        let Method { algorithm, seed, settings, start } = method;
        let tracer =
            Mutex::new(Tracer { instance, output: &mut output, start, due: start, shortest: None });
        let show = |order: &dyn Fn() -> Vec<u32>| {
            _ = tracer.try_lock().map(|mut tracer| tracer.offer(order))
        };
        let watch =
            |progress: Progress| _ = tracer.try_lock().map(|mut tracer| tracer.hear(progress.best));
        let mut options = settings.options(algorithm, seed, start);
        options.control.progress = is_traced.then_some(&watch);
        options.control.tours = is_traced.then_some(&show);
        let tour = solve(instance, &options).map_err(|cause| error!(Usage, "{cause}"))?;
        let written = judge::write_answer(&mut output, instance, &tour);
        method.start = Instant::now();
        written.or_cannot("write the answer")
    };
    if input.fill_buf().or_cannot("read the instance")?.first().is_some_and(u8::is_ascii_digit) {
        for set in judge::Reader::new(input) {
            let mut set = set.map_err(|cause| error!(Input, "{cause}"))?;
            if let Some(points) = set.points()
                && metric != set.metric()
            {
                set = Instance::from_points(points.to_vec(), metric)
                    .map_err(|cause| error!(Input, "{cause}"))?;
            }
            answer(&set, false)?;
        }
    } else {
        let problems = input::decode(input).and_then(|text| instance::read_text(text, ""));
        let problems = problems.map_err(|error| error.in_file(Path::new("-")))?;
        problems.iter().try_for_each(|problem| answer(&problem.instance, true))?;
    }
    output.flush().or_cannot("write the answer")
}

struct Tracer<'a, W> {
    instance: &'a Instance,
    output: &'a mut W,
    start: Instant,
    due: Instant,
    shortest: Option<Length>,
}

impl<W: Write> Tracer<'_, W> {
    fn hear(&mut self, length: Length) {
        if self.shortest.is_some_and(|shortest| {
            length.units() < shortest.units() - shortest.units() / LEAP_PARTS
        }) {
            self.due = self.start;
        }
    }

    fn offer(&mut self, order: &dyn Fn() -> Vec<u32>) {
        let now = Instant::now();
        let instance = self.instance;
        if now < self.due {
            return;
        }
        let tour =
            Tour::new(order(), instance.cities()).ok().filter(|tour| instance.check(tour).is_ok());
        let measured = tour.map(|tour| (instance.length(&tour), tour));
        if let Some((length, tour)) =
            measured.filter(|offered| self.shortest.is_none_or(|best| offered.0 < best))
        {
            self.shortest = Some(length);
            // A fault here shows again when the answer is written.
            self.print(&tour).ok();
        }
        self.due =
            now + (PAUSE_PER_COST * now.elapsed()).max((now - self.start).mul_f64(PAUSE_SHARE));
    }

    fn print(&mut self, tour: &Tour) -> std::io::Result<()> {
        let mut line = b"#".to_vec();
        let mut digits = itoa::Buffer::new();
        for &city in tour.order() {
            line.push(b' ');
            line.extend(digits.format(city).as_bytes());
        }
        line.push(b'\n');
        self.output.write_all(&line).and_then(|()| self.output.flush())
    }
}
