//! `--plant` and its fellow options: reads a model, and makes the rig that runs it.

mod lockstep;
mod pipes;
mod trial;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use lockstep::Lockstep;
use rcc_core::Error;
use rcc_core::signal::{Row, SignalUse};
use rcc_plant::{Event, MAX_FILE_BYTES, Model, Rig, Scenario, Setting, Vocabulary};
pub use trial::{Record, Trial};

use crate::chart::View;
use crate::names::Names;

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Plant options")]
#[non_exhaustive]
pub struct PlantOptions {
    /// Close the loop with this model of the plant
    #[arg(long, value_name = "FILE.toml")]
    pub plant: Option<PathBuf>,

    /// Replace one of the model's constants; may be repeated
    #[arg(long = "constant", value_name = "NAME=VALUE", requires = "plant")]
    pub constants: Vec<Setting>,

    /// Hold a signal, as in '10m set ain.0=4095', until '20m release ain.0'; may be repeated
    #[arg(long = "event", value_name = "EVENT")]
    pub events: Vec<Event>,

    /// If the program ends, let the plant go on until --for is up, as a test does
    #[arg(long, requires = "duration")]
    pub run_on: bool,

    /// Take only the description of the machine from --io, and open no device, as a test does
    #[arg(long, requires = "io")]
    pub no_devices: bool,
}

impl PlantOptions {
    /// Returns `None` if there is no model and no event. `names` learns those of the model.
    pub(crate) fn rig(
        &self,
        script: &mut Vec<Row>,
        names: &mut Names<'_>,
        uses: &[SignalUse],
        is_wired: bool,
    ) -> Result<Option<Rig>, Error> {
        if self.plant.is_none() && self.events.is_empty() && self.constants.is_empty() {
            return Ok(None);
        }
        let path = self.plant.as_deref();
        let model =
            path.map(|path| Model::parse(&path.to_string_lossy(), &read_limited(path)?)).transpose()?;
        let scenario =
            Scenario { model: model.as_ref(), settings: &self.constants, events: &self.events, uses };
        let folder = path.and_then(Path::parent).unwrap_or(Path::new(""));
        let controller = names.model();
        let mut is_external = false;
        let rig = Rig::new(&scenario, script, &mut |name| names.find(name), |command, vocabulary| {
            is_external = true;
            Box::new(Lockstep::new(command.clone(), folder, vocabulary.clone(), controller))
        })?;
        if is_external && is_wired {
            let remedy = "give the model as equations, or add --no-devices";
            return Err(Error::new(format!(
                "a run with real I/O cannot wait for a model's `command`; {remedy}"
            )));
        }
        names.plant = rig.vocabulary().clone();
        Ok(Some(rig))
    }
}

/// Tells a chart what the model knows of its signals. A unit that `--chart` gives stays.
pub(crate) fn add_legends(view: &mut View, model: &Vocabulary) {
    for (signal, unit) in &model.units {
        view.legend(*signal).unit.get_or_insert_with(|| unit.clone());
    }
    for &(signal, step) in &model.curves {
        view.legend(signal).sample_period = Some(step);
    }
}

/// One byte too many is enough for the refusal, however large or endless the file is.
pub fn read_limited(path: &Path) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|cause| Error::file("read", path, cause))?;
    Ok(bytes)
}
