use crate::lower::LowerFinder;
use crate::monitor::Monitor;
use crate::platform::Host;
use crate::suite::PublicData;

/// What the front provides to all work.
#[derive(Clone, Default)]
pub(crate) struct Context {
    pub(crate) data: PublicData,
    pub(crate) monitor: Monitor,
    pub(crate) host: Host,
    /// Whether the caller has no use for the best results so far, once it has cancelled.
    #[cfg(feature = "cli")]
    pub(crate) gives_up: bool,
}

impl Context {
    pub(crate) fn lower_finder(&self) -> LowerFinder<'_> {
        LowerFinder { cache: self.data.cache_folder(), monitor: &self.monitor, deadline: None }
    }
}
