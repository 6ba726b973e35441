//! Forward and inverse kinematics, Jacobians and motion bounds for any robot arm.
//!
//! ```
//! use mgp_cspace::{Interval, Random};
//! use mgp_kinematics::{Arm, DAffine3, DVec3, Drive, Joint, JointKind, Target, TargetSampler};
//!
//! // Two links of one metre, in a plane.
//! let link = DAffine3::from_translation(DVec3::X);
//! let joints = vec![
//!     Joint::new("shoulder", JointKind::Revolute, 0, DAffine3::IDENTITY, DVec3::Z, Drive::planned(0)),
//!     Joint::new("elbow", JointKind::Revolute, 1, link, DVec3::Z, Drive::planned(1)),
//! ];
//! let planned = joints.iter().map(|joint| (joint.name.clone(), Interval::new(-3.0, 3.0))).collect();
//! let arm = Arm::new(joints, planned, 2, link)?;
//!
//! let target = Target::Point(DVec3::new(1.0, 1.0, 0.0));
//! let (sampler, mut random) = (TargetSampler::new(arm), Random::new(0));
//! let config = sampler.solutions(&target, 20, &mut random).next().expect("it is in reach");
//! assert!((config[1].abs() - 90f64.to_radians()).abs() < 1e-6);
//! # Ok::<(), mgp_kinematics::ArmError>(())
//! ```

mod angles;
mod arm;
mod closed_form;
mod ik;
mod jacobian;
mod joint;
mod least_step;
mod level;
mod line;
mod motion_bound;
mod projector;
mod reach;
mod rules;
mod sampler;
mod scan;
mod seam;
mod six_axes;
mod target;
mod tolerance;
mod tool_line;
mod turns;

pub use angles::rotation_about;
pub use arm::{Arm, ArmError};
pub use glam::{DAffine3, DMat3, DQuat, DVec3};
pub use ik::IkSolver;
pub use jacobian::Twist;
pub use joint::{Drive, Joint, JointKind, pose_from_xyz_rpy};
pub use level::Level;
#[doc(hidden)]
pub use level::chord;
pub use motion_bound::MotionBound;
pub use projector::{Fence, Projector};
pub use rules::CoupledRange;
pub use sampler::TargetSampler;
pub use seam::{Seam, SeamError};
pub use target::Target;
