//! Our own runs, each made once however many tables use it.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result};
use mgp_workcell::{Effort, Objective, Options, Plan, Scene, Workcell};

/// One work cell, with its goals frozen and, if there is such a scene, as tool targets.
pub struct Cell {
    pub frozen: Subject,
    pub targets: Option<Subject>,
}

pub struct Subject {
    pub name: String,
    pub scene: Scene,
    plans: RefCell<HashMap<String, Plan>>,
}

#[derive(Clone, Copy)]
pub struct Run {
    pub effort: Effort,
    pub objective: Objective,
    pub threads: usize,
}

impl Run {
    pub const NORMAL: Self = Self { effort: Effort::Normal, objective: Objective::Length, threads: 1 };
}

impl Cell {
    pub fn load(path: &Path) -> Result<Self> {
        let twin = path.to_string_lossy().strip_suffix(".joints.ron").map(|stem| format!("{stem}.ron"));
        let targets = twin.filter(|twin| Path::new(twin).exists()).map(|twin| Subject::load(twin.as_ref()));
        Ok(Self { frozen: Subject::load(path)?, targets: targets.transpose()? })
    }

    pub fn name(&self) -> &str {
        &self.real().name
    }

    /// The cell as a user would have it.
    pub fn real(&self) -> &Subject {
        self.targets.as_ref().unwrap_or(&self.frozen)
    }
}

impl Subject {
    pub fn load(path: &Path) -> Result<Self> {
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Self { name, scene: Scene::load(path)?, plans: RefCell::default() })
    }

    /// A plan from a cell that is built anew, so that nothing is warm.
    pub fn plan(&self, run: Run, seed: u64) -> Result<Plan> {
        let key = format!("{}-{:?}-{:?}-{}-{seed}", self.name, run.effort, run.objective, run.threads)
            .to_lowercase();
        if let Some(plan) = self.plans.borrow().get(&key) {
            return Ok(plan.clone());
        }
        let plan = plan_afresh(&self.scene, run, seed).with_context(|| key.clone())?;
        plan.save(super::folder().join(format!("{key}.json")))?;
        self.plans.borrow_mut().insert(key, plan.clone());
        Ok(plan)
    }

    pub fn plans(&self, run: Run, seeds: u64) -> Result<Vec<Plan>> {
        (0..seeds).map(|seed| self.plan(run, seed)).collect()
    }
}

pub fn plan_afresh(scene: &Scene, run: Run, seed: u64) -> Result<Plan> {
    let mut options = Options::default();
    (options.effort, options.objective, options.seed) = (run.effort, Some(run.objective), seed);
    Ok(on_threads(run.threads, || Workcell::new(scene.clone()).plan(&options))??)
}

pub fn on_threads<T: Send>(threads: usize, job: impl FnOnce() -> T + Send) -> Result<T> {
    Ok(rayon::ThreadPoolBuilder::new().num_threads(threads).build()?.install(job))
}
