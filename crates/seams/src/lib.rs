//! The ways in which a robot arm can follow a seam.
//!
//! A [`Tracer`] finds [`Sketch`]es and proved [`Way`]s for a [`Task`], or a [`Finding`] of why there is none. A [`Gauge`] proves
//! that any motion keeps a seam's tolerances, and a [`Pacer`] times one.
//!
//! ```
//! use mgp_collision::CollisionModel;
//! use mgp_cspace::Interval;
//! use mgp_kinematics::{Arm, DAffine3, DVec3, Drive, Joint, JointKind, Seam, Target, TargetSampler};
//! use mgp_seams::{Gauge, Task, Tracer};
//!
//! // Two links of one metre, in a plane.
//! let link = DAffine3::from_translation(DVec3::X);
//! let joints = vec![
//!     Joint::new("shoulder", JointKind::Revolute, 0, DAffine3::IDENTITY, DVec3::Z, Drive::planned(0)),
//!     Joint::new("elbow", JointKind::Revolute, 1, link, DVec3::Z, Drive::planned(1)),
//! ];
//! let planned = joints.iter().map(|joint| (joint.name.clone(), Interval::new(-3.0, 3.0))).collect();
//! let arm = Arm::new(joints, planned, 2, link)?;
//! let (model, sampler) = (CollisionModel::new(&arm, &[], &[], &[], 0.0), TargetSampler::new(arm.clone()));
//!
//! let seam = Seam::new([-0.5, 0.5].map(|y| Target::Point(DVec3::new(1.0, y, 0.0))).to_vec())?;
//! let tracer = Tracer::new(Task::new(&seam, &sampler, &model));
//! let way = tracer.witness().expect("it is in reach");
//! Gauge::new(&arm, &seam, &[]).prove(way.along.waypoints(), false, way.trimmed)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod basis;
mod curve;
mod finding;
mod finish;
mod gauge;
mod march;
mod nearness;
mod pacer;
mod plain;
mod polish;
mod proof;
mod smooth;
mod survey;
mod task;
mod tracer;
mod walker;
mod way;

pub use curve::Curve;
pub use finding::{Cause, Finding};
pub use gauge::{Gauge, Rule};
pub use pacer::Pacer;
pub use proof::Fault;
pub use task::Task;
pub use tracer::Tracer;
pub use way::{Sketch, Way};
