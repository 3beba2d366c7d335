//! Dialogs (RFC 3261, section 12): who a call is with, and the way to them.

use std::net::SocketAddr;

use super::address::{Transport, is_plausible};
use super::header;
use super::message::Message;
use super::provider::Provider;

const NO_TAG: &str = "0";

/// Without the far end's tag, our re-INVITE would be a new call to whatever its Contact names.
fn tagged(message: &Message, name: &str) -> String {
    match message.tag(name) {
        Some(tag) if !tag.is_empty() => message.text(name).into(),
        _ => format!("<sip:anonymous@anonymous.invalid>;tag={NO_TAG}"),
    }
}

pub(super) struct Dialog {
    pub call_id: String,
    /// Our From and To, with their tags.
    local: String,
    remote: String,
    target: String,
    routes: Vec<String>,
    cseq: u32,
    pub remote_cseq: Option<u32>,
    /// The provider's server that the call came through.
    pub server: SocketAddr,
}

impl Dialog {
    /// From an INVITE of ours and its 2xx.
    pub fn as_caller(invite: &Message, response: &Message, server: SocketAddr) -> Self {
        let mut routes: Vec<_> = response.list("Record-Route").map(String::from).collect();
        routes.reverse();
        let mut dialog = Self {
            call_id: invite.text("Call-ID").into(),
            local: invite.text("From").into(),
            remote: tagged(response, "To"),
            target: invite.uri().into(),
            routes,
            cseq: invite.cseq,
            remote_cseq: None,
            server,
        };
        dialog.retarget(response);
        dialog
    }

    pub fn as_callee(invite: &Message, tag: &str, server: SocketAddr) -> Self {
        let mut dialog = Self {
            call_id: invite.text("Call-ID").into(),
            local: format!("{};tag={tag}", invite.text("To")),
            remote: tagged(invite, "From"),
            target: format!("sip:{server}"),
            routes: invite.list("Record-Route").map(String::from).collect(),
            cseq: 0,
            remote_cseq: Some(invite.cseq),
            server,
        };
        dialog.retarget(invite);
        dialog
    }

    pub fn retarget(&mut self, message: &Message) {
        let contact = message.list("Contact").next().map(|contact| header::name_and_uri(contact).1);
        if let Some(uri) = contact.filter(|uri| uri.contains(':') && !uri.contains(' ')) {
            self.target = uri.into();
        }
    }

    /// Whether the request is from the party that we are talking to.
    pub fn has_sender_of(&self, request: &Message) -> bool {
        request.text("Call-ID") == self.call_id
            && request.tag("From").or(Some(NO_TAG)) == header::parameter(&self.remote, "tag")
    }

    /// Where requests go. No name from a message is ever looked up, and no connection is made to
    /// an address from one: the call's own server takes those.
    pub fn next_hop(&self, provider: &Provider) -> SocketAddr {
        let first = self.routes.first().map(|route| header::name_and_uri(route).1);
        let options = &provider.options;
        header::socket_address(first.unwrap_or(&self.target))
            .filter(|_| options.transport() == Transport::Udp && options.proxy.is_none())
            .filter(|named| is_plausible(named.ip(), self.server.ip()))
            .unwrap_or(self.server)
    }

    pub fn request(&mut self, method: &str) -> Message {
        self.cseq += 1;
        self.numbered(method, self.cseq)
    }

    /// Sends the ACK of a 2xx to `invite`.
    pub fn acknowledge(&self, invite: &Message, provider: &mut Provider) {
        let (ack, peer) = (self.numbered("ACK", invite.cseq), self.next_hop(provider));
        let ack = match provider.has_address(peer.ip()) {
            true => ack.with_copies(invite, &["Authorization", "Proxy-Authorization"]),
            false => ack,
        };
        let ack = provider.stamp(ack, peer);
        provider.transactions.acknowledge(invite.branch(), &ack, peer);
    }

    fn numbered(&self, method: &str, cseq: u32) -> Message {
        Message::request(method, &self.target, cseq)
            .with_each("Route", &self.routes)
            .with("From", &self.local)
            .with("To", &self.remote)
            .with("Call-ID", &self.call_id)
    }
}
