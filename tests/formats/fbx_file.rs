//! Writes FBX 7.4, as text and in binary.

/// A value in both forms.
pub trait Value {
    fn text(&self) -> String;
    fn binary(&self) -> Vec<u8>;
}

fn sized(tag: u8, bytes: &[u8]) -> Vec<u8> {
    [&[tag][..], &(bytes.len() as u32).to_le_bytes(), bytes].concat()
}

impl Value for &str {
    fn text(&self) -> String {
        format!("\"{self}\"")
    }

    fn binary(&self) -> Vec<u8> {
        // `Class::name` is the other way round in binary.
        let swapped = self.split_once("::").map(|(class, name)| format!("{name}\0\x01{class}"));
        sized(b'S', swapped.as_deref().unwrap_or(self).as_bytes())
    }
}

macro_rules! number {
    ($type:ty, $tag:literal) => {
        impl Value for $type {
            fn text(&self) -> String {
                self.to_string()
            }

            fn binary(&self) -> Vec<u8> {
                [&[$tag][..], &self.to_le_bytes()].concat()
            }
        }

        impl Value for Vec<$type> {
            fn text(&self) -> String {
                let items: Vec<_> = self.iter().map(Value::text).collect();
                format!("*{} {{\na: {}\n}}", self.len(), items.join(","))
            }

            fn binary(&self) -> Vec<u8> {
                let items: Vec<_> = self.iter().flat_map(|it| it.to_le_bytes()).collect();
                let header = [self.len(), 0, items.len()].map(|it| (it as u32).to_le_bytes());
                [&[$tag.to_ascii_lowercase()], header.as_flattened(), &items].concat()
            }
        }
    };
}
number!(i32, b'I');
number!(i64, b'L');
number!(f64, b'D');

#[derive(Clone)]
pub struct Record {
    name: &'static str,
    values: Vec<(String, Vec<u8>)>,
    children: Vec<Record>,
}

pub fn record(name: &'static str, values: &[&dyn Value]) -> Record {
    let values = values.iter().map(|value| (value.text(), value.binary())).collect();
    Record { name, values, children: Vec::new() }
}

pub fn numbers(name: &'static str, values: &[i32]) -> Record {
    record(name, &[&values.iter().map(|&it| f64::from(it)).collect::<Vec<_>>()])
}

pub fn property(name: &str, numbers: &[f64]) -> Record {
    let kind = if numbers.len() == 3 { "Vector3D" } else { "Number" };
    let mut property = record("P", &[&name, &kind, &"", &"A"]);
    property.values.extend(numbers.iter().map(|number| (number.text(), number.binary())));
    property
}

impl Record {
    pub fn blob(name: &'static str, bytes: &[u8], base64: &str) -> Self {
        Self { values: vec![(base64.text(), sized(b'R', bytes))], ..record(name, &[]) }
    }

    pub fn with(self, children: impl IntoIterator<Item = Self>) -> Self {
        Self { children: children.into_iter().collect(), ..self }
    }

    fn text(&self) -> String {
        let values: Vec<_> = self.values.iter().map(|(text, _)| &**text).collect();
        let children: String = self.children.iter().map(Self::text).collect();
        let is_leaf = children.is_empty() && !values.is_empty();
        let block = if is_leaf { children } else { format!(" {{\n{children}}}") };
        format!("{}: {}{block}\n", self.name, values.join(", "))
    }

    fn write(&self, out: &mut Vec<u8>) {
        let start = out.len();
        let values: Vec<u8> = self.values.iter().flat_map(|(_, bytes)| bytes.clone()).collect();
        let header = [0, self.values.len(), values.len()].map(|it| (it as u32).to_le_bytes());
        out.extend(header.as_flattened());
        out.extend([&[self.name.len() as u8], self.name.as_bytes(), &values].concat());
        if !self.children.is_empty() {
            write_list(&self.children, out);
        }
        let end = out.len() as u32;
        out[start..start + 4].copy_from_slice(&end.to_le_bytes());
    }
}

fn write_list(records: &[Record], out: &mut Vec<u8>) {
    records.iter().for_each(|record| record.write(out));
    out.extend([0; 13]);
}

#[derive(Default)]
pub struct File {
    pub creator: &'static str,
    pub settings: Vec<Record>,
    objects: Vec<Record>,
    pub connections: Vec<Record>,
}

impl File {
    pub fn add(
        &mut self,
        id: i64,
        class: &'static str,
        kind: &str,
        body: Vec<Record>,
    ) -> &mut Self {
        self.objects.push(record(class, &[&id, &&*format!("{class}::n{id}"), &kind]).with(body));
        self
    }

    pub fn add_node(&mut self, id: i64, parent: i64, properties: Vec<Record>) -> &mut Self {
        let body = vec![record("Properties70", &[]).with(properties)];
        self.add(id, "Model", "Mesh", body).connect(id, parent)
    }

    pub fn connect(&mut self, child: i64, parent: i64) -> &mut Self {
        self.connections.push(record("C", &[&"OO", &child, &parent]));
        self
    }

    fn records(&self) -> [Record; 4] {
        let header = [record("FBXVersion", &[&7400]), record("Creator", &[&self.creator])];
        let settings = record("Properties70", &[]).with(self.settings.clone());
        [
            record("FBXHeaderExtension", &[]).with(header),
            record("GlobalSettings", &[]).with([settings]),
            record("Objects", &[]).with(self.objects.clone()),
            record("Connections", &[]).with(self.connections.clone()),
        ]
    }

    pub fn text(&self) -> Vec<u8> {
        format!("; FBX 7.4.0 project file\n{}", self.records().map(|it| it.text()).concat()).into()
    }

    pub fn binary(&self) -> Vec<u8> {
        let mut out = [&b"Kaydara FBX Binary  \0\x1a\0"[..], &7400u32.to_le_bytes()].concat();
        write_list(&self.records(), &mut out);
        out
    }
}
