//! Shading formulas: their arithmetic, their errors, and their place in a frame.

use halfway::glam::{Vec3, vec3};
use halfway::scene::{Color, Formula, Material, Scene, Shading};
use halfway::{Look, Reflected, Renderer};

use crate::random::{self, Dice};
use crate::stage::{count_differences, render, renderers};

fn use_formula(scene: &mut Scene, formula: Formula) -> Look {
    scene.formulas.insert("mine".to_owned(), formula.into());
    let mut look = Look::default();
    look.shading = Some(Shading::Formula("mine"));
    look
}

fn reflect(
    renderer: &Renderer,
    formula: Formula,
    to_light: Vec3,
    to_eyes: &[Vec3],
) -> Vec<Reflected> {
    let mut scene = Scene::default();
    let look = use_formula(&mut scene, formula);
    renderer.reflect(&scene, &look, &Material::default(), to_light, to_eyes).unwrap()
}

type Plain = fn(f64, f64, f64) -> f64;

/// Each keeps values of a few units within a few units, and is smooth but for its steps.
const FORMS: [(&str, Plain); 27] = [
    ("A + B - C", |a, b, c| a + b - c),
    ("A - B * 0.5 * sin(C)", |a, b, c| a - b * 0.5 * c.sin()),
    ("A / (2 + cos(B))", |a, b, _| a / (2.0 + b.cos())),
    ("-A + tan(sin(B))", |a, b, _| -a + b.sin().tan()),
    ("min(A, max(B, C))", |a, b, c| a.min(b.max(c))),
    ("clamp(A, -0.5, 0.7)", |a, _, _| a.clamp(-0.5, 0.7)),
    ("mix(A, B, cos(C))", |a, b, c| a + (b - a) * c.cos()),
    ("pow(abs(A) + 0.5, sin(B))", |a, b, _| (a.abs() + 0.5).powf(b.sin())),
    ("pow(sin(A), 3) + pow(cos(B), 8.)", |a, b, _| a.sin().powi(3) + b.cos().powi(8)),
    ("exp(-abs(A)) + exp2(sin(B))", |a, b, _| (-a.abs()).exp() + b.sin().exp2()),
    ("log(A * A + .5) - log2(2 + sin(B))", |a, b, _| (a * a + 0.5).ln() - (2.0 + b.sin()).log2()),
    ("sqrt(A * A + 1) * inversesqrt(B * B + 1)", |a, b, _| a.hypot(1.0) / b.hypot(1.0)),
    ("asin(0.9 * sin(A)) + acos(0.9 * cos(B))", |a, b, _| {
        (0.9 * a.sin()).asin() + (0.9 * b.cos()).acos()
    }),
    ("atan(A) + atan(2 + sin(B), C)", |a, b, c| a.atan() + (2.0 + b.sin()).atan2(c)),
    ("floor(A + 0.013) + fract(B + 0.017)", |a, b, _| {
        (a + 0.013).floor() + (b + 0.017).rem_euclid(1.0)
    }),
    ("ceil(A + 0.013) + mod(B + 0.017, 0.7)", |a, b, _| {
        (a + 0.013).ceil() + (b + 0.017).rem_euclid(0.7)
    }),
    ("step(A, B + 0.013) * sign(C + 0.017)", |a, b, c| {
        f64::from(b + 0.013 >= a) * (c + 0.017).signum()
    }),
    ("smoothstep(-1, 1, A)", |a, _, _| {
        0.5 + 0.75 * a.clamp(-1.0, 1.0) - 0.25 * a.clamp(-1.0, 1.0).powi(3)
    }),
    ("A < B + 0.013 ? C : A", |a, b, c| if a < b + 0.013 { c } else { a }),
    ("A >= 0.013 && !(B > 0.017) || C <= -0.51 ? 1 : B", |a, b, c| {
        if a >= 0.013 && b <= 0.017 || c <= -0.51 { 1.0 } else { b }
    }),
    ("length(vec3(A, B, 1))", |a, b, _| a.hypot(b).hypot(1.0)),
    ("distance(vec3(A, 0, 1), vec3(B, C, 0))", |a, b, c| (a - b).hypot(c).hypot(1.0)),
    ("normalize(vec3(A, B, 1)).y", |a, b, _| b / a.hypot(b).hypot(1.0)),
    ("dot(vec3(A, B, C), vec3(0.5, -0.25, 0.125))", |a, b, c| 0.5 * a - 0.25 * b + 0.125 * c),
    ("cross(vec3(A, B, C), vec3(0.5, 0.25, 1)).y", |a, _, c| 0.5 * c - a),
    ("reflect(vec3(A, B, C), vec3(0.6, 0.8, 0)).x", |a, b, _| a - 1.2 * (0.6 * a + 0.8 * b)),
    ("radians(A) * degrees(1) / pi", |a, _, _| a / std::f64::consts::PI),
];

/// A random expression, and its value for each eye.
fn expression(dice: &mut Dice, depth: u32, to_light: Vec3, to_eyes: &[Vec3]) -> (String, Vec<f64>) {
    if depth == 0 {
        let (name, axis) = (dice.pick(&["v", "v", "l", "h", "r", "number"]), dice.pick(&[0, 1, 2]));
        let number = dice.between(0.0, 2.0) as f32;
        let value = |&v: &Vec3| match name {
            "v" => v[axis],
            "l" => to_light[axis],
            "h" => (to_light + v).normalize()[axis],
            "r" => (to_light * vec3(-1.0, -1.0, 1.0))[axis],
            _ => number,
        };
        let text = if name == "number" {
            number.to_string()
        } else {
            format!("{name}.{}", ["x", "y", "z"][axis])
        };
        return (text, to_eyes.iter().map(value).map(f64::from).collect());
    }
    let (form, plain) = dice.pick(&FORMS);
    let [a, b, c] = [(); 3].map(|()| expression(dice, depth - 1, to_light, to_eyes));
    let text = [("A", &a), ("B", &b), ("C", &c)]
        .iter()
        .fold(form.to_owned(), |text, (name, it)| text.replace(name, &format!("({})", it.0)));
    (text, (0..to_eyes.len()).map(|i| plain(a.1[i], b.1[i], c.1[i])).collect())
}

#[test]
fn random_expressions_have_their_plain_values() {
    for (renderer, seed) in
        renderers().flat_map(|it| std::iter::repeat_n(std::rc::Rc::new(it), 150).zip(0..))
    {
        let dice = &mut Dice(seed);
        let mut upward = || dice.point(1.0).with_z(0.6).normalize().as_vec3();
        let (to_light, to_eyes) = (upward(), [(); 21].map(|()| upward()));
        let (text, wanted) = expression(dice, 1 + seed as u32 % 3, to_light, &to_eyes);
        // Neither term can be negative, so each takes one sign.
        let formula = Formula::new(&text, &format!("-({text})")).unwrap();
        for (found, wanted) in
            reflect(&renderer, formula, to_light, &to_eyes).into_iter().zip(wanted)
        {
            let found = f64::from(found.diffuse.x - found.specular.x);
            assert!(
                (found - wanted).abs() < 1e-4,
                "{}: {text} is {found}, not {wanted}",
                renderer.simd()
            );
        }
    }
}

#[test]
fn what_is_not_finite_is_zero() {
    for text in [
        "1 / (v.z - 1)",
        "sqrt(-v.z)",
        "log(v.x)",
        "pow(-v.z, 0.5)",
        "exp(1e3 * v.z)",
        "1 / 0",
        "v.x / v.y",
    ] {
        for renderer in renderers() {
            let found = reflect(&renderer, Formula::new(text, text).unwrap(), Vec3::Z, &[Vec3::Z]);
            assert_eq!(found, [Reflected::default()], "{text}");
        }
    }
}

#[test]
fn only_the_diffuse_term_reaches_the_far_side() {
    let formula = Formula::new("vec3(0.25, 0.5, -1)", "1").unwrap();
    let found = reflect(&Renderer::new(), formula, vec3(0.6, 0.0, -0.8), &[Vec3::Z])[0];
    assert_eq!((found.diffuse, found.specular), (vec3(0.25, 0.5, 0.0), Color::ZERO));
}

#[test]
fn the_built_in_highlights_as_formulas_give_the_built_in_pictures() {
    for (model, highlight) in [(Shading::BlinnPhong, "dot(n, h)"), (Shading::Phong, "dot(v, r)")] {
        for seed in 0..6 {
            let (mut scene, mut built_in) = (random::complete_scene(seed), Look::default());
            let specular = format!("pow(max({highlight}, 0), shininess)");
            let mine =
                use_formula(&mut scene, Formula::new(Formula::DEFAULT_DIFFUSE, &specular).unwrap());
            built_in.shading = Some(model);
            let mut frames = Vec::new();
            Renderer::new().render_looks(&scene, &[built_in, mine], &mut frames).unwrap();
            assert_eq!(count_differences(&frames[0], &frames[1], 1), 0, "{model}, seed {seed}");
        }
    }
}

#[test]
fn an_error_points_at_its_cause() {
    let (deep, long) = ("(".repeat(100), "1+".repeat(10_000));
    let large: String = (0..400).map(|i| format!("sin(v.x + {i}) + ")).collect();
    for (text, marked, said) in [
        ("pwo(dot(n, h), 8)", "pwo", "did you mean `pow`?"),
        ("dot(N, l)", "N", "did you mean `n`?"),
        ("dot(n, 1)", "dot", "does not take (vec3, float)"),
        ("n.x ^ 2", "^", "pow(x, y)"),
        ("n < l ? 1 : 0", "<", "does not take a vec3 and a vec3"),
        ("n.x > 0", "n.x > 0", "? 1 : 0"),
        ("max(n.x, 0", "", "the formula ends"),
        (&deep, "(", "nested more than"),
        (&long, "", "the limit is"),
    ] {
        let error = Formula::new("1", text).unwrap_err();
        let message = format!("{error} {}", error.help.as_deref().unwrap_or_default());
        assert_eq!((error.term, &text[error.span]), ("specular", marked), "{message}");
        assert!(message.contains(said), "{message}");
    }
    assert!(Formula::new(&(large + "0"), "0").unwrap_err().message.contains("operations"));
}

#[test]
fn a_name_that_no_formula_has_is_refused() {
    let mut scene = Scene::default();
    scene.shading = Shading::Formula("wart");
    let message = Renderer::new().render(&scene).unwrap_err().to_string();
    assert!(
        message.contains("render.shading") && message.contains("did you mean `ward`?"),
        "{message}"
    );
}

#[test]
fn a_mutated_formula_gives_an_error_or_a_picture() {
    let pieces = [
        "(", ")", ",", ";", "-", "/", "0", "1e38", ".", "?", ":", "=", "é", "/*", "vec3", "n", " ",
        ".x",
    ];
    let (mut scene, dice, mut outcomes) = (random::scene(1), &mut Dice(3), [0, 0]);
    (scene.image.width, scene.image.height) = (24, 16);
    scene.objects.iter_mut().for_each(|object| object.shading = Some(Shading::Formula("mine")));
    for _ in 0..1500 {
        let classic = Scene::default()
            .formula(Shading::Formula(dice.pick(Formula::CLASSICS).0))
            .cloned()
            .unwrap();
        let [diffuse, specular] = [classic.diffuse(), classic.specular()].map(|text| {
            let start = dice.between(0.0, text.len() as f64) as usize;
            let end = (start + dice.pick(&[0, 1, 5])).min(text.len());
            let mutated = [&text[..start], dice.pick(&pieces), &text[end..]].concat();
            if dice.chance(0.6) { mutated } else { text.to_owned() }
        });
        let outcome = Formula::new(&diffuse, &specular);
        outcomes[usize::from(outcome.is_ok())] += 1;
        match outcome {
            Ok(formula) => {
                use_formula(&mut scene, formula);
                assert_eq!(render(&scene).width(), 24);
            }
            Err(error) => {
                let text = if error.term == "diffuse" { &diffuse } else { &specular };
                assert!(text.get(error.span.clone()).is_some(), "{error:?} in {text}");
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count > 200), "{outcomes:?}");
}
