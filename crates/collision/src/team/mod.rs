//! Proofs that two arms stay apart, whatever the timing of their motions.

mod capsule;
mod link;
mod proof;
mod rough;
mod stroke;
mod swept;

use fearless_simd::{Level, dispatch};
use glam::DAffine3;
use mgp_kinematics::Arm;

use crate::Body;
use crate::shape::tolerances;
use link::{Gaps, Member};
pub use proof::Meeting;
pub use stroke::Stroke;
pub use swept::Swept;

/// Arms that share a space. It knows nothing of obstacles, nor of an arm's contacts with itself.
///
/// ```
/// use mgp_collision::{Body, Shape, Stroke, TeamModel};
/// use mgp_cspace::Interval;
/// use mgp_kinematics::{Arm, DAffine3, DVec3, Drive, Joint, JointKind};
///
/// let at = |x| DAffine3::from_translation(DVec3::X * x);
/// let joint = Joint::new("turn", JointKind::Revolute, 0, at(0.0), DVec3::Z, Drive::planned(0));
/// let arm = Arm::new(vec![joint], vec![("turn".into(), Interval::UNBOUNDED)], 1, at(1.0))?;
/// let boom = [Body::new("boom", 1, at(0.5), Shape::Box { size: DVec3::new(1.0, 0.01, 0.01) })];
/// let team = TeamModel::new(&[(&arm, &boom, at(0.0)), (&arm, &boom, at(1.5))], &|_, _| Some(0.0));
///
/// let swing = |arm, from, to| team.sweep(arm, vec![Stroke::line(&[from], &[to])]);
/// assert!(team.meeting(&swing(0, -1.0, 1.0), &swing(1, -1.0, 1.0), 0.0).is_none());
/// assert!(team.meeting(&swing(0, -1.0, 1.0), &swing(1, 2.0, 4.0), 0.0).is_some());
/// # Ok::<(), mgp_kinematics::ArmError>(())
/// ```
pub struct TeamModel {
    members: Vec<Member>,
    /// For each ordered pair of arms.
    gaps: Vec<Vec<Gaps>>,
    level: Level,
}

/// A body, as the number of its arm and its name.
type Named<'a> = (usize, &'a str);

impl TeamModel {
    /// The model of `arms`, each with its bodies and the pose of its base.
    ///
    /// `gap` says how far apart two bodies of different arms must stay, or `None` if they may touch. Two
    /// bodies that both stand still are never tested. Their meshes' [tolerance](crate::Mesh::tolerance) is added.
    ///
    /// # Panics
    /// If a body is on a frame that its arm lacks.
    pub fn new(
        arms: &[(&Arm, &[Body], DAffine3)],
        gap: &(dyn Fn(Named, Named) -> Option<f64> + Sync),
    ) -> Self {
        let tolerances = Vec::from_iter(arms.iter().map(|&(_, bodies, _)| tolerances(bodies)));
        let tolerance = |(arm, name): Named| tolerances[arm].get(name).copied().unwrap_or(0.0);
        let gap = &|a: Named, b: Named| Some(gap(a, b)?.max(0.0) + tolerance(a) + tolerance(b));
        let members = Member::all(arms, gap);
        let row = |a| (0..members.len()).map(|b| Gaps::new(&members, [a, b], gap)).collect();
        Self { gaps: (0..members.len()).map(row).collect(), members, level: Level::new() }
    }

    /// The room that `arm` takes up along `strokes`, which must keep within its limits.
    ///
    /// # Panics
    /// If a stroke has not one finite value for each planned joint.
    pub fn sweep(&self, arm: usize, strokes: Vec<Stroke>) -> Swept {
        dispatch!(self.level, simd => swept::sweep(simd, &self.members[arm], arm, strokes))
    }

    /// `false` if two arms are out of each other's reach in all their configurations.
    pub fn share_space(&self, a: usize, b: usize) -> bool {
        self.gaps[a][b].within_reach
    }

    /// A quick guess at [`meeting`](Self::meeting), which is wrong about once in 200. It proves nothing.
    pub fn may_meet(&self, a: &Swept, b: &Swept) -> bool {
        let (members, gaps) = ([a, b].map(|swept| &self.members[swept.arm]), &self.gaps[a.arm][b.arm]);
        a.bounds.grown(gaps.widest).overlaps(b.bounds)
            && dispatch!(self.level, simd => rough::may_meet(simd, members, gaps, [a, b]))
    }

    /// `None` if it is proved that wherever each arm is along its strokes, they stay `margin` beyond their
    /// gaps. Arms that stay 0.01 mm further, or `margin` further if that is more, are proved apart, unless the
    /// proof gives up and [says so](Meeting::is_undecided).
    pub fn meeting(&self, a: &Swept, b: &Swept, margin: f64) -> Option<Meeting> {
        let (members, gaps) = ([a, b].map(|swept| &self.members[swept.arm]), &self.gaps[a.arm][b.arm]);
        let reach = gaps.widest + a.stray + b.stray + margin as f32;
        if !(gaps.within_reach && a.bounds.grown(reach).overlaps(b.bounds)) {
            return None;
        }
        dispatch!(self.level, simd => proof::meeting(simd, members, gaps, [a, b], margin))
    }
}

impl std::fmt::Debug for TeamModel {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("TeamModel").field("arms", &self.members.len()).finish_non_exhaustive()
    }
}
