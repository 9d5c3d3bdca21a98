//! The plan of `approve_request`.

use serde_json::json;

use crate::base::input::Id;
use crate::base::{Code, Error, Result};
use crate::guard::plan::Plan;
use crate::guard::scene::Scene;
use crate::model::{Confirmation, RequestStatus};
use crate::proof::Token;

pub fn approve(scene: &Scene<'_>, id: &Id) -> Result<Plan> {
    let mut request = scene.caller.own_request(id)?.clone();
    if request.status != RequestStatus::Pending {
        return Err(Error::new(Code::Conflict, "This request is approved already. Go back to the application."));
    }
    // Without a token the guard commits nothing, and asks for one.
    let write = scene.token.as_ref().zip(scene.presented.digest()).map(|(token, digest)| {
        let confirmation = Confirmation { method: token.method, token_id: Token::public_id(digest), at: scene.now };
        request.approve(confirmation, &scene.settings)
    });
    let write = write.transpose()?;
    let details = json!({"requestId": request.id, "app": request.requester.name, "approved": request.action});
    Ok(Plan::new(request.view()).write(write).audit(details).needs_real_proof(true).needs_bound_token())
}
