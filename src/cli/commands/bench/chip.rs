//! What a job costs on a core: alone, with its traffic on the bus, and over the serial link.

use crate::{Bus, Config, Engine, Options, Simulator};
use pulsekernel_boards::{Board, Cable, SimulatedBoard, Traffic};
use pulsekernel_spec::serial::DEFAULT_BAUD;

use super::timing::Seconds;

/// A core at its clock.
#[derive(Clone)]
pub struct Chip {
    pub name: String,
    pub config: Config,
    pub mhz: f64,
}

/// One job's counts, all from Verilator.
pub struct Cost {
    pub chip: Chip,
    /// The clocks for which a unit was busy.
    pub clocks: u64,
    /// Those, and the clocks of loading and reading back.
    pub bus_clocks: u64,
    pub traffic: Traffic,
}

impl Chip {
    /// Those of `board`'s cores whose names are `wanted`, in that order.
    pub fn all_of(board: &Board, wanted: &[&str]) -> anyhow::Result<Vec<Self>> {
        let present = (wanted.iter()).filter(|&&name| board.core_names().any(|own| own == name));
        let chip = |&name: &&str| {
            Ok(Self {
                name: format!("{} {name}", board.name()),
                config: board.core(Some(name))?,
                mhz: board.clocked_for(Some(name))?.core_mhz(),
            })
        };
        present.map(chip).collect()
    }

    /// Runs `job` on the bus and over the link, which must give the same result. With that, it
    /// gives its busy clocks, as its command reports them.
    pub fn run<T: PartialEq>(
        &self,
        job: impl Fn(&mut dyn Bus) -> anyhow::Result<(T, u64)>,
    ) -> anyhow::Result<(T, Cost)> {
        let mut core = Simulator::open(Engine::Verilator, &self.config, &Options::default())?;
        let (result, clocks) = job(&mut core)?;
        let bus_clocks = core.clock()?.unwrap_or_default();

        let cable = Cable::to(SimulatedBoard::new(&self.config)?);
        let mut link = cable.connect()?;
        // Connecting and clearing are no part of the job, as starting up is none of a program's.
        link.finish()?;
        cable.take_traffic();
        let (over_link, _) = job(&mut link)?;
        link.finish()?;
        anyhow::ensure!(
            over_link == result,
            "the link and the bus give different results"
        );

        let cost = Cost {
            chip: self.clone(),
            clocks,
            bus_clocks,
            traffic: cable.take_traffic(),
        };
        Ok((result, cost))
    }
}

impl Cost {
    /// Its time alone, with the bus, and with the link.
    pub fn times(&self) -> [Seconds; 3] {
        let [alone, bus] = [self.clocks, self.bus_clocks].map(|n| n as f64 / self.chip.mhz / 1e6);
        [alone, bus, alone + self.traffic.seconds(DEFAULT_BAUD)].map(Seconds)
    }
}
