//! Runs one job after another, on one thread.

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use rcc_core::{Error, Executable, Time};
use rcc_driver::Engine;
use rcc_driver::coverage::Coverage;
use rcc_host::chart::{Recorder, Window};
use rcc_host::{Record, Trial};

use super::explanation::{self, Explanation};
use super::job::{Build, Job};
use super::page::{self, Charts};
use super::pool::Gauge;
use super::strip::Strip;
use super::summary::{Grade, TestResult};

pub(super) struct Runner<'a> {
    engine: Engine,
    report: Option<&'a Path>,
    /// The code of the last job, which the next is likely to share.
    loaded: Option<(Arc<Build>, Vec<Executable>)>,
    pub(super) coverage: Coverage,
}

impl<'a> Runner<'a> {
    pub(super) fn new(engine: Engine, report: Option<&'a Path>) -> Runner<'a> {
        Runner { engine, report, loaded: None, coverage: Coverage::default() }
    }

    pub(super) fn run(&mut self, job: &Job, index: usize, gauge: &Gauge) -> TestResult {
        let (started, mut charts) = (Instant::now(), Charts::default());
        let judged = self.judge(job, gauge, &mut charts);
        let mut result = judged.unwrap_or_else(|error| TestResult::of(&job.test, Grade::Unable(error)));
        result.took = started.elapsed();
        if let Some(folder) = self.report {
            let name = page::file_name(index, &result.name);
            match super::write(&folder.join(&name), &page::of_test(job, &result, &charts)) {
                Ok(()) => result.page = Some(name),
                Err(error) => result.grade = Grade::Unable(error),
            }
        }
        result
    }

    fn judge(&mut self, job: &Job, gauge: &Gauge, charts: &mut Charts) -> Result<TestResult, Error> {
        let (programs, map) = job.build.compiled.as_ref().map_err(Error::clone)?;
        let slots = match &mut self.loaded {
            Some((build, slots)) if Arc::ptr_eq(build, &job.build) => slots,
            loaded => {
                let slots = programs.iter().map(|program| program.clone().load(self.engine));
                &mut loaded.insert((job.build.clone(), slots.collect::<Result<_, _>>()?)).1
            }
        };
        let prepare = || {
            let gauge = gauge.clone();
            let show = move |now: Time, end: Time| gauge.set(now.nanos() as f32 / end.nanos().max(1) as f32);
            Trial::prepare(&job.test.setup, slots, &job.options, map, Box::new(show))
        };

        let mut trial = prepare()?;
        let recorder = self.report.map(|_| Recorder::new(trial.view.clone()));
        if let Some(recorder) = &recorder {
            trial.session.board().signals.attach(recorder.trace())?;
        }
        let record = trial.run(slots, |session| self.coverage.add_run(session))?;
        let (end, has_failed) =
            (record.verdict.time, record.has_faulted || !record.verdict.failures.is_empty());
        charts.whole_run = recorder.map(|recorder| recorder.svg(end, has_failed.then_some(end)));

        let mut result = TestResult::of(&job.test, Grade::Passed);
        if has_failed {
            let (strip, svg) = look_back(prepare()?, slots, &record)?;
            result.grade = Grade::Failed(Explanation::new(job, &record, strip));
            charts.last_moments = svg;
        } else {
            result.caveat = explanation::caveat(&record);
        }
        (result.simulated, result.warnings, result.output) = (end, record.warnings, record.output);
        Ok(result)
    }
}

/// Charts the moments before a failure, as text and as SVG. Which moments matter is known only once
/// the test has failed, so it runs again; one that passes then pays nothing.
fn look_back(
    mut trial: Trial,
    slots: &[Executable],
    record: &Record,
) -> Result<(String, Option<String>), Error> {
    let (from, end) = (explanation::first_moment(&record.verdict), record.verdict.time);
    if from == end {
        return Ok((String::new(), None));
    }
    trial.view.window = Window::Between(from, end);
    trial
        .view
        .chosen
        .retain(|signal| record.verdict.failures.iter().any(|failure| failure.signals.contains(signal)));
    let (strip, recorder) =
        (Strip::new(from, end, trial.view.chosen.clone()), Recorder::new(trial.view.clone()));
    let signals = &mut trial.session.board().signals;
    signals.attach(Box::new(strip.clone()))?;
    signals.attach(recorder.trace())?;
    // A model that is a program may go wrong this time, and the failure still stands.
    Ok(match trial.run(slots, |_| {}) {
        Ok(_) => (strip.draw(), (from > Time::ZERO).then(|| recorder.svg(end, Some(end)))),
        Err(_) => (String::new(), None),
    })
}
