//! A bus that remembers how it failed.

use pulsekernel_driver::{self as driver, DriverError};
use pulsekernel_spec::{Bus, BusError, Step};
use pulsekernel_testbench::Mismatch;

/// Why a bus failed, if the job is not to blame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// A tool or a device failed.
    Outside,
    /// The core hung, or differed from the golden model.
    Check,
}

/// Passes every call on, and notes the first failure. Drivers wrap a [`BusError`] in errors of
/// their own, from which its kind could not be told.
pub struct Watched<'a> {
    bus: Box<dyn Bus>,
    is_cancelled: Box<dyn FnMut() -> bool + 'a>,
    fault: Option<Fault>,
    mismatch: Option<Mismatch>,
}

impl<'a> Watched<'a> {
    pub fn new(bus: Box<dyn Bus>) -> Self {
        Self {
            bus,
            is_cancelled: Box::new(|| false),
            fault: None,
            mismatch: None,
        }
    }

    /// Asks before each call whether to fail instead.
    #[must_use]
    pub fn until(mut self, is_cancelled: impl FnMut() -> bool + 'a) -> Self {
        self.is_cancelled = Box::new(is_cancelled);
        self
    }

    /// Runs `job` and ends the use of the bus. Gives its result, and the clocks that it took.
    pub fn run<T, E: From<DriverError>>(
        &mut self,
        job: impl FnOnce(&mut dyn Bus) -> Result<T, E>,
    ) -> Result<(T, u64), E> {
        let result = job(self)?;
        driver::complete(self)?;
        let clocks = driver::clocks(self).map_err(DriverError::from)?.total();
        self.finish().map_err(DriverError::from)?;
        Ok((result, clocks))
    }

    pub fn fault(&self) -> Option<Fault> {
        self.fault
    }

    pub fn mismatch(&self) -> Option<&Mismatch> {
        self.mismatch.as_ref()
    }

    fn watch<T>(
        &mut self,
        call: impl FnOnce(&mut dyn Bus) -> Result<T, BusError>,
    ) -> Result<T, BusError> {
        if (self.is_cancelled)() {
            return Err(BusError::Backend("the job was cancelled".into()));
        }
        call(&mut *self.bus).inspect_err(|error| {
            self.fault = self.fault.or(match error {
                BusError::Backend(_) => Some(Fault::Outside),
                BusError::Hang(_) | BusError::Mismatch(_) => Some(Fault::Check),
                _ => None,
            });
            if let (BusError::Mismatch(mismatch), None) = (error, &self.mismatch) {
                self.mismatch = mismatch.downcast_ref().cloned();
            }
        })
    }
}

impl Bus for Watched<'_> {
    fn write(&mut self, address: u32, words: &[u32]) -> Result<(), BusError> {
        self.watch(|bus| bus.write(address, words))
    }

    fn read(&mut self, address: u32, words: &mut [u32]) -> Result<(), BusError> {
        self.watch(|bus| bus.read(address, words))
    }

    fn send_events(&mut self, words: &[u32]) -> Result<(), BusError> {
        self.watch(|bus| bus.send_events(words))
    }

    fn receive_events(&mut self) -> Result<Vec<u32>, BusError> {
        self.watch(|bus| bus.receive_events())
    }

    fn wait_idle(&mut self) -> Result<(), BusError> {
        self.watch(|bus| bus.wait_idle())
    }

    fn reset(&mut self) -> Result<(), BusError> {
        self.watch(|bus| bus.reset())
    }

    fn batch(&mut self, steps: &[Step]) -> Result<Vec<u32>, BusError> {
        self.watch(|bus| bus.batch(steps))
    }

    fn finish(&mut self) -> Result<(), BusError> {
        self.watch(|bus| bus.finish())
    }

    fn clock(&mut self) -> Result<Option<u64>, BusError> {
        self.watch(|bus| bus.clock())
    }
}
