//! The formulas that every scene has.

macro_rules! tables {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("classics/", $name, ".toml")))),*] };
}

pub const TABLES: [(&str, &str); 6] =
    tables!("normalized-blinn-phong", "cook-torrance", "ward", "oren-nayar", "toon", "gooch");
