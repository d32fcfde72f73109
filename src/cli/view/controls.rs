//! What keys and the mouse mean.

use halfway::glam::DVec2;
use halfway::scene::Shading;
use winit::event::MouseButton;
use winit::keyboard::{Key, ModifiersState, NamedKey};

/// Something that the user asks for. Drags are in pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    SwitchModel,
    /// `None` is the scene's own.
    PickModel(Option<Shading>),
    ScaleShininess(f32),
    ToggleSplit,
    Orbit(DVec2),
    Zoom(f64),
    MoveLight(DVec2),
    Reset,
    Save,
    ToggleHelp,
    Quit,
}

/// Each key or gesture, and what it does.
pub fn help() -> Vec<(String, &'static str)> {
    let models = (1..).zip(Shading::ALL).map(|(key, model)| (format!("{key}"), model.name()));
    let others = [
        ("0", "the scene's own models"),
        ("B", "switch Phong and Blinn-Phong"),
        ("Up, Down", "double or halve the shininess"),
        ("Tab", "split view"),
        ("Drag", "orbit"),
        ("Wheel", "zoom"),
        ("Right drag", "move the first light"),
        ("R", "reset the camera, light and shininess"),
        ("S", "save a PNG"),
        ("H", "show or hide this list"),
        ("Q, Esc", "quit"),
    ];
    models.chain(others.map(|(key, effect)| (key.to_owned(), effect))).collect()
}

/// What is held down, and where the pointer was.
#[derive(Default)]
pub struct Controls {
    pub modifiers: ModifiersState,
    button: Option<MouseButton>,
    pointer: Option<DVec2>,
}

impl Controls {
    /// A key went down, or is repeating because it is held.
    pub fn key(&self, key: &Key, is_repeat: bool) -> Option<Action> {
        // Alt+Tab and the like belong to the desktop.
        if !self.modifiers.difference(ModifiersState::SHIFT).is_empty() {
            return None;
        }
        Some(match key {
            Key::Named(NamedKey::ArrowUp) => Action::ScaleShininess(2.0),
            Key::Named(NamedKey::ArrowDown) => Action::ScaleShininess(0.5),
            _ if is_repeat => return None,
            Key::Named(NamedKey::Tab) => Action::ToggleSplit,
            Key::Named(NamedKey::Escape) => Action::Quit,
            Key::Character(text) => match text.to_lowercase().as_str() {
                "b" => Action::SwitchModel,
                "h" | "?" => Action::ToggleHelp,
                "q" => Action::Quit,
                "r" => Action::Reset,
                "s" => Action::Save,
                "0" => Action::PickModel(None),
                other => {
                    let index = other.parse::<usize>().ok()?.checked_sub(1)?;
                    Action::PickModel(Some(*Shading::ALL.get(index)?))
                }
            },
            _ => return None,
        })
    }

    pub fn button(&mut self, button: MouseButton, is_pressed: bool) {
        if is_pressed {
            self.button = Some(button);
        } else {
            self.button.take_if(|held| *held == button);
        }
    }

    pub fn pointer(&mut self, position: DVec2) -> Option<Action> {
        let drag = position - self.pointer.replace(position)?;
        match self.button.filter(|_| drag != DVec2::ZERO)? {
            MouseButton::Left => Some(Action::Orbit(drag)),
            MouseButton::Right => Some(Action::MoveLight(drag)),
            _ => None,
        }
    }

    /// A window that loses the focus is not told when a button comes up.
    pub fn release(&mut self) {
        self.button = None;
    }
}
