//! The ways in which a take is read.

use super::context::Context;
use crate::listen::{Evidence, Hearing, Member};
use crate::music::is_lone_line;
use crate::rhythm::request::Effort;
use crate::rhythm::transducer::Weighting;

/// A hearing of the take, and the weights with which its draft is made.
#[derive(Clone, Copy, Debug)]
pub struct View {
    pub hearing: Hearing,
    pub drafting: Weighting,
}

const fn view(member: Member, lift: i8, slowing: i8, window: usize, drafting: Weighting) -> View {
    View { hearing: Hearing { member, lift, slowing, window }, drafting }
}

/// Each differs from those before it in several ways, since views that err alike add nothing.
const VIEWS: [View; 16] = {
    use Member::{Earlier, Latest};
    use Weighting::{Beats, Steady, Usual};
    [
        View::PLAIN,
        view(Earlier, -4, -2, 256, Steady),
        view(Latest, 3, -2, 320, Beats),
        view(Earlier, 2, 2, 320, Beats),
        view(Latest, -3, 2, 256, Steady),
        view(Earlier, 0, 0, 384, Usual),
        view(Latest, 1, -4, 448, Steady),
        view(Latest, 4, 0, 200, Beats),
        view(Earlier, -2, -4, 288, Beats),
        view(Latest, -5, -1, 352, Usual),
        view(Earlier, 5, 1, 224, Steady),
        view(Latest, 2, 3, 416, Beats),
        view(Earlier, 3, -3, 416, Usual),
        view(Latest, -1, 1, 288, Steady),
        view(Earlier, -3, -1, 352, Beats),
        view(Latest, -2, -3, 224, Usual),
    ]
};
const USUAL_VIEWS: usize = 7;
/// A lone line says less of its bars, so it may have all the views, if it has at most so many notes.
const SHORT_LINE: usize = 2000;

impl View {
    /// Its hearing is the one that the notation has too.
    pub const PLAIN: View = View { hearing: Hearing::PLAIN, drafting: Weighting::Usual };

    pub fn is_plain(&self) -> bool {
        self.hearing == Hearing::PLAIN
    }

    /// Those that may be read, in order.
    pub fn all(context: &Context<'_>) -> &'static [View] {
        let notes = context.notes();
        let is_short_line =
            context.window.is_none() && notes.len() <= SHORT_LINE && is_lone_line(notes);
        let count = match context.request.effort {
            _ if !context.evidence.is_some_and(Evidence::is_heard) => 1,
            Effort::Least | Effort::Quick => 1,
            Effort::MostOf(view) if context.is_last_round() => {
                return std::slice::from_ref(&VIEWS[view % USUAL_VIEWS]);
            }
            Effort::Usual if is_short_line => VIEWS.len(),
            Effort::Usual | Effort::Most | Effort::MostOf(_) => USUAL_VIEWS,
            Effort::Thorough => VIEWS.len(),
        };
        &VIEWS[..count]
    }
}
