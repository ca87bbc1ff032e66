//! One line on a terminal that says how far long work has come.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use tubal_tensor_core::Scalar;
use tubal_transform::Transform;

/// Quick jobs show nothing.
const DELAY: Duration = Duration::from_millis(500);
const REFRESH: Duration = Duration::from_millis(100);

enum Event {
    Stage(String),
    End,
}

/// The line is cleared when this is dropped. Off a terminal it does nothing.
pub(crate) struct ProgressLine(Option<(Sender<Event>, JoinHandle<()>)>);

impl ProgressLine {
    pub(crate) fn start() -> Self {
        if !io::stderr().is_terminal() {
            return Self(None);
        }
        let (sender, events) = mpsc::channel();
        // A thread of its own keeps the clock moving while one large slice takes its time.
        let painter = thread::Builder::new().spawn(move || {
            let (start, mut stage, mut width) = (Instant::now(), String::new(), 0);
            let mut due = start + DELAY;
            loop {
                match events.recv_timeout(due.saturating_duration_since(Instant::now())) {
                    Ok(Event::Stage(next)) => stage = next,
                    Ok(Event::End) | Err(RecvTimeoutError::Disconnected) => break,
                    Err(RecvTimeoutError::Timeout) => {}
                }
                if Instant::now() >= due {
                    let line = format!("{:.0} s  {stage}", start.elapsed().as_secs_f64());
                    width = line.len().max(width);
                    paint(&line, width);
                    due = Instant::now() + REFRESH;
                }
            }
            if width > 0 {
                paint("", width);
            }
        });
        Self(painter.ok().map(|painter| (sender, painter)))
    }

    pub(crate) fn stage(&self, stage: &str) {
        if let Some((sender, _)) = &self.0 {
            let _ = sender.send(Event::Stage(stage.into()));
        }
    }

    /// Shows a line from any thread. The line is made only if it can be seen.
    pub(crate) fn reporter(&self) -> impl Fn(&dyn Fn() -> String) + Send + Sync + use<> {
        let sender = self.0.as_ref().map(|(sender, _)| sender.clone());
        move |line| sender.iter().for_each(|sender| drop(sender.send(Event::Stage(line()))))
    }

    /// The same transform, whose operations report here.
    pub(crate) fn watch<T: Scalar>(&self, transform: Transform<T>) -> Transform<T> {
        let Some((sender, _)) = &self.0 else { return transform };
        let (sender, name) = (sender.clone(), transform.name().to_owned());
        transform.with_progress(move |step| {
            let (stage, done, total) = (step.stage(), step.done(), step.total());
            let line = match stage {
                "unpacking" => format!("unpacking into a temporary file: {done}/{total} parts"),
                "pass" => format!("{stage} ({name}): {done}/{total} blocks"),
                _ => format!("{stage} ({name}): {done}/{total} slices"),
            };
            let _ = sender.send(Event::Stage(line));
        })
    }
}

fn paint(line: &str, width: usize) {
    // Progress is a courtesy; its failure must not stop the work.
    let _ = io::stderr().write_all(format!("\r{line:width$}\r").as_bytes());
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        if let Some((sender, painter)) = self.0.take() {
            let _ = sender.send(Event::End);
            let _ = painter.join();
        }
    }
}
