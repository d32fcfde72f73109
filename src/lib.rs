//! A CPU rasterizer: build or load a [`Scene`](scene::Scene), render it, get pixels.
//!
//! ```
//! use halfway::Renderer;
//! use halfway::scene::{Color, Material, Object, Scene, Shape};
//!
//! let red = Material::colored(Color::new(0.8, 0.1, 0.1));
//! let mut scene = Scene::default();
//! scene.objects.push(Object::new(Shape::Sphere.mesh(64)?).with_material(red));
//! (scene.image.width, scene.image.height) = (320, 240);
//!
//! // With no camera position and no lights, the scene is framed and lit for you.
//! let frame = Renderer::new().render(&scene)?;
//! let [r, g, _, _] = frame.pixel(160, 120).unwrap();
//! assert!(r > g);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | describe what to draw | [`scene`] |
//! | read a scene file, a model or a texture | [`load`] |
//! | draw colours, depth, normals or object ids | [`Renderer`] |
//! | put shading models side by side | `compare`, with the feature of that name |
//! | write PNG, OpenEXR or an animation | [`save`] |
//!
//! # Conventions
//!
//! - Most structs are `#[non_exhaustive]`: start from `default()` or `new()` and assign to fields.
//! - Vectors and matrices are those of [`glam`], which is exported so that the versions match.
//! - Bad input gives a typed error, also in a scene built in code. Nothing prints or exits.
//! - Loading, rendering and saving run in the caller's [rayon](https://docs.rs/rayon) pool, and
//!   give the same bytes with any number of threads.
//!
//! Of the default features, `cli` and `window` are only for the `halfway` command. The others are
//! `compare`, and the formats `3mf`, `draco`, `fbx`, `ktx2` and `meshopt`.

#[cfg(feature = "compare")]
pub mod compare;
pub mod load;
mod render;
pub mod save;
pub mod scene;
mod simd;

pub use glam;
pub use render::{
    Buffer, Frame, Look, Pass, Passes, Reflected, RenderError, Renderer, Stats, Term,
};
pub use simd::SimdLevel;
