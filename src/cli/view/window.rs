//! The window and its events. Between events it sleeps.

use std::env;
use std::fmt::Display;
use std::num::NonZeroU32;
use std::rc::Rc;

use halfway::glam::{UVec2, dvec2, uvec2};
use halfway::load::Loaded;
use softbuffer::{Context, Surface};
use winit::application::ApplicationHandler;
use winit::dpi::PhysicalSize;
use winit::event::{MouseScrollDelta, WindowEvent};
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::{Window, WindowId};

use super::controls::{Action, Controls};
use super::screen::Screen;
use super::viewer::Viewer;
use crate::cli::console::Failure;

/// How far a touchpad scrolls for one notch of a wheel.
const PIXELS_PER_NOTCH: f64 = 40.0;

type Reload = Result<Loaded, Failure>;

/// Reaches the display, whose libraries are loaded only now.
pub fn connect() -> Result<EventLoop<Reload>, Failure> {
    #[cfg(target_os = "linux")]
    check_display().map_err(cannot_open)?;
    EventLoop::with_user_event().build().map_err(|error| {
        let mut settings = ["WAYLAND_DISPLAY", "DISPLAY"].into_iter().filter_map(setting);
        let place = settings.next().map(|it| format!(" ({it})")).unwrap_or_default();
        cannot_open(format!("{error}{place}"))
    })
}

/// Finds the faults that winit would word badly or panic on.
#[cfg(target_os = "linux")]
fn check_display() -> Result<(), &'static str> {
    let is_wayland = setting("WAYLAND_DISPLAY").or(setting("WAYLAND_SOCKET")).is_some();
    if !is_wayland && setting("DISPLAY").is_none() {
        Err("there is no display, since neither DISPLAY nor WAYLAND_DISPLAY is set")
    } else if xkbcommon_dl::xkbcommon_option().is_none() {
        Err("the library libxkbcommon is not installed")
    } else if !is_wayland && xkbcommon_dl::x11::xkbcommon_x11_option().is_none() {
        Err("the library libxkbcommon-x11 is not installed")
    } else {
        Ok(())
    }
}

/// `NAME=value`, if the environment has it.
fn setting(name: &str) -> Option<String> {
    let value = env::var(name).ok().filter(|value| !value.is_empty())?;
    Some(format!("{name}={value}"))
}

/// winit starts its messages with the place in its own source that they come from.
fn without_source_line(message: &str) -> &str {
    let rest = message.strip_prefix("os error at ").and_then(|rest| rest.split_once(": "));
    rest.map_or(message, |(_, cause)| cause)
}

fn cannot_open(cause: impl Display) -> Failure {
    let cause = cause.to_string();
    let cause = without_source_line(&cause);
    Failure::Failed(format!("cannot open a window: {cause}; `halfway render` needs none"))
}

/// Runs until the window is closed.
pub fn show(events: EventLoop<Reload>, viewer: Viewer) -> Result<(), Failure> {
    let mut app = App { viewer, controls: Controls::default(), surface: None, outcome: Ok(()) };
    events.run_app(&mut app)?;
    app.outcome
}

struct App<'a> {
    viewer: Viewer<'a>,
    controls: Controls,
    surface: Option<Surface<Rc<Window>, Rc<Window>>>,
    outcome: Result<(), Failure>,
}

impl App<'_> {
    fn open(&mut self, events: &ActiveEventLoop) -> Result<(), Failure> {
        let monitor = events.primary_monitor().or_else(|| events.available_monitors().next());
        let size =
            fit(self.viewer.size, monitor.map(|it| uvec2(it.size().width, it.size().height)));
        let name = self.viewer.input.file_name().unwrap_or_default().to_string_lossy();
        let attributes = Window::default_attributes()
            .with_title(format!("{name} - halfway"))
            .with_inner_size(PhysicalSize::new(size.x, size.y));
        let window = Rc::new(events.create_window(attributes).map_err(cannot_open)?);
        let context = Context::new(Rc::clone(&window)).map_err(cannot_open)?;
        self.surface = Some(Surface::new(&context, window).map_err(cannot_open)?);
        Ok(())
    }

    fn draw(&mut self) -> Result<(), Failure> {
        let Some(surface) = &mut self.surface else { return Ok(()) };
        let window = Rc::clone(surface.window());
        let size = uvec2(window.inner_size().width, window.inner_size().height);
        // A minimised window may have no pixels.
        let Some((width, height)) = NonZeroU32::new(size.x).zip(NonZeroU32::new(size.y)) else {
            return Ok(());
        };
        if size != self.viewer.size {
            self.viewer.resize(size);
        }
        surface.resize(width, height)?;
        let mut buffer = surface.buffer_mut()?;
        let mut screen = Screen { pixels: &mut buffer, size: size.as_ivec2() };
        screen.show(self.viewer.frames()?);
        self.viewer.overlay().draw(&mut screen, window.scale_factor() as f32);
        window.pre_present_notify();
        Ok(buffer.present()?)
    }

    /// However many events ask for it, one frame is drawn after the last of them.
    fn request_redraw(&self) {
        self.surface.iter().for_each(|surface| surface.window().request_redraw());
    }

    fn exit_on_failure(&mut self, events: &ActiveEventLoop, outcome: Result<(), Failure>) {
        if outcome.is_err() {
            self.outcome = outcome;
            events.exit();
        }
    }

    fn action_of(&mut self, event: WindowEvent) -> Option<Action> {
        let controls = &mut self.controls;
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => return Some(Action::Quit),
            // A synthetic press is a key that was already down when the window got the focus.
            WindowEvent::KeyboardInput { event, is_synthetic: false, .. }
                if event.state.is_pressed() =>
            {
                return controls.key(&event.logical_key, event.repeat);
            }
            WindowEvent::CursorMoved { position, .. } => {
                return controls.pointer(dvec2(position.x, position.y));
            }
            WindowEvent::MouseWheel { delta, .. } => {
                let notches = match delta {
                    MouseScrollDelta::LineDelta(_, lines) => f64::from(lines),
                    MouseScrollDelta::PixelDelta(pixels) => pixels.y / PIXELS_PER_NOTCH,
                };
                return (notches != 0.0).then_some(Action::Zoom(notches));
            }
            WindowEvent::MouseInput { button, state, .. } => {
                controls.button(button, state.is_pressed());
            }
            WindowEvent::ModifiersChanged(modifiers) => controls.modifiers = modifiers.state(),
            WindowEvent::Focused(false) => controls.release(),
            WindowEvent::Resized(_) | WindowEvent::ScaleFactorChanged { .. } => {
                self.request_redraw();
            }
            _ => {}
        }
        None
    }
}

impl ApplicationHandler<Reload> for App<'_> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if self.surface.is_none() {
            let opened = self.open(events);
            self.exit_on_failure(events, opened);
        }
    }

    fn user_event(&mut self, _: &ActiveEventLoop, outcome: Reload) {
        self.viewer.reload(outcome);
        self.request_redraw();
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        if events.exiting() {
            return;
        }
        if event == WindowEvent::RedrawRequested {
            let drawn = self.draw();
            return self.exit_on_failure(events, drawn);
        }
        match self.action_of(event) {
            Some(Action::Quit) => events.exit(),
            Some(action) => {
                self.viewer.act(action);
                self.request_redraw();
            }
            None => {}
        }
    }

    /// The surface must go while the display is still connected.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.surface = None;
    }
}

/// Shrinks a picture that is larger than the monitor, keeping its shape.
fn fit(size: UVec2, monitor: Option<UVec2>) -> UVec2 {
    let room = monitor.filter(|room| room.min_element() > 0).unwrap_or(uvec2(1920, 1080));
    let scale = (room.as_dvec2() / size.as_dvec2()).min_element();
    if scale < 1.0 { (size.as_dvec2() * scale * 0.9).ceil().as_uvec2() } else { size }
}
