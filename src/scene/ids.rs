//! What the numbers of the id pass stand for.

use std::collections::HashMap;

use super::Scene;

/// What has an id of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum IdsBy {
    /// Each object.
    #[default]
    Object,
    /// Each part of each object. See [`Part::name`](super::Part::name).
    Part,
}

impl Scene {
    /// The names of the ids from 1 on. That of a part is `OBJECT/PART`, or its object's if it has none.
    pub fn id_names(&self) -> Vec<String> {
        if self.ids_by == IdsBy::Object {
            return self.objects.iter().map(|object| object.name.clone()).collect();
        }
        let mut names = Vec::new();
        for ((object, part), id) in self.parts().zip(self.ids()) {
            if id as usize > names.len() {
                let slash = if object.name.is_empty() || part.name.is_empty() { "" } else { "/" };
                names.push(format!("{}{slash}{}", object.name, part.name));
            }
        }
        names
    }

    /// The id of each of [`Self::parts`].
    pub(crate) fn ids(&self) -> Vec<u32> {
        let (mut ids, mut count, mut named) = (Vec::new(), 0, HashMap::new());
        for (object, number) in self.objects.iter().zip(1..) {
            ids.extend(object.parts.iter().map(|part| {
                let mut next = || {
                    count += 1;
                    count
                };
                match self.ids_by {
                    IdsBy::Object => number,
                    IdsBy::Part if part.name.is_empty() => next(),
                    IdsBy::Part => *named.entry((number, &*part.name)).or_insert_with(next),
                }
            }));
        }
        ids
    }
}
