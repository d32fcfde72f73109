//! Calibrated cameras, against the pinhole formula; and what ids stand for.

use halfway::Renderer;
use halfway::glam::{DAffine3, DMat4, DVec3, Vec2, Vec3, dvec3};
use halfway::scene::{Camera, IdsBy, Mesh, MeshData, Object, Part, Projection};

use crate::stage::*;

#[test]
fn a_point_lands_on_the_pixel_that_opencv_gives_it() {
    let world_to_camera = DAffine3::from_translation(dvec3(0.3, -0.2, 4.0))
        * DAffine3::from_axis_angle(dvec3(1.0, 2.0, 0.5).normalize(), 2.0);
    for intrinsics @ [fx, fy, cx, cy] in [[220.0, 180.0, 70.5, 90.25], [90.0, 130.0, -40.0, 200.0]]
    {
        let mut scene = blank(200, 150, 1);
        scene.look_through(
            Camera::opencv(world_to_camera, Projection::opencv(intrinsics, (200, 150))).unwrap(),
        );
        scene.point_size = Some(1.0);
        for (u, v, depth) in [(0, 0, 2.0), (199, 149, 5.0), (64, 100, 9.0)] {
            let seen = dvec3((f64::from(u) - cx) / fx, (f64::from(v) - cy) / fy, 1.0) * depth;
            let point = world_to_camera.inverse().transform_point3(seen);
            scene.objects = vec![painted(MeshData::cloud(vec![point.as_vec3()]), Vec3::ONE)];
            let found = Renderer::new().render_depth(&scene).unwrap();
            assert_eq!(found.values().iter().filter(|it| it.is_finite()).count(), 1);
            assert!((found.get(u, v).unwrap() - depth as f32).abs() < 1e-4);

            let view = scene.view().unwrap();
            let clip =
                (view.view_to_clip() * DMat4::from(view.world_to_view())).project_point3(point);
            assert!(((clip.x + 1.0) * 100.0 - 0.5 - f64::from(u)).abs() < 1e-6);
            assert!(((1.0 - clip.y) * 75.0 - 0.5 - f64::from(v)).abs() < 1e-6);
        }
    }
}

#[test]
fn a_pose_must_not_mirror_or_shear() {
    for scale in [dvec3(1.0, -1.0, 1.0), dvec3(1.0, 2.0, 1.0), DVec3::ZERO] {
        let refused = Camera::opengl(DAffine3::from_scale(scale), Camera::default().projection);
        assert_eq!(refused.unwrap_err().key, "pose");
    }
}

#[test]
fn parts_of_one_name_share_an_id_within_their_object() {
    let part = |x: f32, name: &str| {
        let mut part = Part::new(Mesh::new(rectangle(on_canvas(x, 1.0), Vec2::ONE)).unwrap());
        part.name = name.into();
        part
    };
    let mut scene = canvas(5, 1, 1);
    scene.objects = vec![
        Object::from_parts([part(0.0, "leg"), part(1.0, "top"), part(2.0, "leg")]),
        Object::from_parts([part(3.0, "leg")]),
    ];
    scene.objects[0].name = "table".into();
    assert_eq!(Renderer::new().render_ids(&scene).unwrap().values(), [1, 1, 1, 2, 0]);
    scene.ids_by = IdsBy::Part;
    assert_eq!(Renderer::new().render_ids(&scene).unwrap().values(), [1, 2, 1, 3, 0]);
    assert_eq!(scene.id_names(), ["table/leg", "table/top", "leg"]);
}
