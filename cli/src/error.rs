//! The one error type of the library and of the command.

use std::{fmt, io};

use strc_frontend::{Kind, Rejection};
use strc_host::{Failed, Failure};
use strc_kernel::Fault;

/// Why a program was not accepted, or a run gave no result. Its `Display` is a message for a person.
#[derive(Debug)]
pub struct Error {
    kind: ErrorKind,
    detail: Detail,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The program or the certificate is wrong, or is not FPTIME.
    Rejected,
    /// An argument, an option or a file is wrong.
    Input,
    /// The bound for these arguments is over the budget, so nothing ran.
    OverBudget,
    /// The run was stopped at its limit on steps.
    OutOfSteps,
    /// The run was stopped at its limit on memory.
    OutOfMemory,
    /// The program passes one of the compiler's own limits.
    Limit,
    /// A bug in strc, such as a run that passed its bound.
    Internal,
    /// The program ended its run with `fail`, an index out of range or an overflow. See [`Error::failure`].
    Failed,
    /// The run was stopped by its [`Canceller`](crate::Canceller).
    Cancelled,
    /// The run was stopped at its deadline.
    TimedOut,
}

/// Why and where a program ended its own run.
#[derive(Clone, Copy, Debug)]
pub struct ProgramFailure<'a>(&'a Failed);

impl<'a> ProgramFailure<'a> {
    /// What was given to `fail`, or what an operation could not do. Bytes that are not UTF-8 are U+FFFD.
    pub fn text(&self) -> &'a str {
        &self.0.text
    }

    /// The name of the source. A failure inside the library has the place of the program's call.
    pub fn file(&self) -> &'a str {
        &self.0.place.file
    }

    /// It counts from 1, as the column does.
    pub fn line(&self) -> u32 {
        self.0.place.line
    }

    pub fn column(&self) -> u32 {
        self.0.place.column
    }

    /// Those that the run had taken.
    pub fn steps(&self) -> u64 {
        self.0.steps
    }
}

#[derive(Debug)]
enum Detail {
    Message(String),
    Source(Rejection),
    Run(Failure),
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self { kind, detail: Detail::Message(message.to_string()) }
    }

    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// It is there exactly when the kind is [`ErrorKind::Failed`].
    pub fn failure(&self) -> Option<ProgramFailure<'_>> {
        if let Detail::Run(Failure::Failed(failed)) = &self.detail { Some(ProgramFailure(failed)) } else { None }
    }

    pub(crate) fn too_deep() -> Self {
        let depth = strc_host::NESTING;
        Self::new(ErrorKind::Limit, format!("the result nests over {depth} deep, so it can only be written as text"))
    }

    /// The kernel's refusal of the certificate or the program called `name`.
    pub(crate) fn refused(name: &str, error: &strc_kernel::Error) -> Self {
        let kind = if matches!(error.fault, Fault::Limit(_)) { ErrorKind::Limit } else { ErrorKind::Rejected };
        Self::new(kind, format_args!("{name}: {error}"))
    }

    pub(crate) fn exit_code(&self) -> u8 {
        match self.kind {
            ErrorKind::Rejected => 1,
            ErrorKind::Input => 2,
            ErrorKind::OverBudget | ErrorKind::OutOfSteps | ErrorKind::OutOfMemory | ErrorKind::Limit => 3,
            ErrorKind::Cancelled | ErrorKind::TimedOut => 3,
            ErrorKind::Internal => 4,
            ErrorKind::Failed => 5,
        }
    }

    pub(crate) fn is_closed_pipe(&self) -> bool {
        matches!(&self.detail, Detail::Run(failure) if failure.is_closed_pipe())
    }

    /// As the command shows it, in colour.
    pub(crate) fn render(&self) -> String {
        let style = clap::builder::styling::AnsiColor::BrightRed.on_default().bold();
        match &self.detail {
            Detail::Source(rejection) => rejection.render(true),
            _ => format!("{style}error{style:#}: {self}\n"),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.detail {
            Detail::Message(message) => message.fmt(out),
            Detail::Source(rejection) => rejection.fmt(out),
            Detail::Run(failure) => failure.fmt(out),
        }
    }
}

impl std::error::Error for Error {}

#[doc(hidden)]
impl From<Rejection> for Error {
    fn from(rejection: Rejection) -> Self {
        let kind = match rejection.kind() {
            Kind::Program | Kind::Warning => ErrorKind::Rejected,
            Kind::Limit => ErrorKind::Limit,
            Kind::NoEntry => ErrorKind::Input,
        };
        Self { kind, detail: Detail::Source(rejection) }
    }
}

#[doc(hidden)]
impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        let kind = match failure {
            Failure::Input(_) | Failure::Output(_) => ErrorKind::Input,
            Failure::Budget { .. } => ErrorKind::OverBudget,
            Failure::Steps { .. } | Failure::Nodes { .. } => ErrorKind::OutOfSteps,
            Failure::Memory { .. } | Failure::Refused | Failure::References => ErrorKind::OutOfMemory,
            Failure::Limit(_) => ErrorKind::Limit,
            Failure::Failed(_) => ErrorKind::Failed,
            Failure::Cancelled => ErrorKind::Cancelled,
            Failure::TimedOut => ErrorKind::TimedOut,
            Failure::BoundPassed { .. } => ErrorKind::Internal,
        };
        Self { kind, detail: Detail::Run(failure) }
    }
}

/// A failed write to stdout. An error about a file names the file, and comes from `files`.
#[doc(hidden)]
impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Failure::Output(error).into()
    }
}

#[cfg(feature = "jit")]
#[doc(hidden)]
impl From<strc_jit::Error> for Error {
    fn from(error: strc_jit::Error) -> Self {
        let kind = match error {
            strc_jit::Error::TooLarge(_) => ErrorKind::Limit,
            strc_jit::Error::Unavailable(_) => ErrorKind::Input,
            strc_jit::Error::Cranelift(_) => ErrorKind::Internal,
        };
        Self::new(kind, error)
    }
}
