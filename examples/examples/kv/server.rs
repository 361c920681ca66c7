//! The whole server, as processes. That this compiles proves that none of them can spin, whatever
//! the clients do.
//!
//! ```text
//!  Accept ── admit, refuse ── Limit
//!    │ starts                   │
//!  Session ── leave ────────────┘
//!  Session ── route, routed, forget ── Fanout
//!  Session ── log ── Buffer ── print ── Print
//!  Session ── apply, answer ── Store ── sweep ── Expiry
//! ```

use std::time::Duration;

use csp_runtime::{csp, now};

use crate::client::{Client, Request};
use crate::command::KeyCommand;
use crate::host::TcpListener;
use crate::keys::Keys;
use crate::settings::Settings;
use crate::topics::{ClientId, TopicAnswer, TopicRequest, Topics};
use crate::wire::Frame;

const BACK_OFF: Duration = Duration::from_millis(100);
const SWEEP_PERIOD: Duration = Duration::from_millis(100);

/// How many lines may wait for the standard error.
const LOG_BACKLOG: usize = 1024;

csp! {
    use csp_runtime::parts::Buffer;

    /// What a session does once it has written its replies.
    enum Then { Read, HangUp }

    // The one port. Nothing is sent on it: closing it shuts the server down.
    channel quit;
    channel admit, refuse, leave;
    channel apply(Vec<KeyCommand>), answer(Vec<Frame>), sweep;
    channel route(TopicRequest), routed(TopicAnswer), forget(ClientId);
    channel log(String), print(String);
    source accept, read, write, mail;
    timer pause, idle, tick;

    pub process Server(listener: TcpListener, settings: Settings) =
        (Service(listener, settings) [| {log} |] Log) hide {log};

    process Service(listener: TcpListener, settings: Settings) =
        Network(listener, settings)
        hide {admit, refuse, leave, apply, answer, sweep, route, routed, forget};

    /// Those on the right serve those on the left, and end when those have.
    process Network(listener: TcpListener, settings: Settings) =
        (Accept(listener, ClientId::default(), settings) ||| Expiry)
        [| {admit, refuse, leave, apply, answer, sweep, route, routed, forget} |]
        (Limit(settings.most_clients) ||| Store(Keys::default()) ||| Fanout(Topics::default()));

    process Accept(listener: TcpListener, id: ClientId, settings: Settings) =
        accept.on(listener.accept()) {
            Ok((socket, _)) => do { let client = Client::new(id, socket, settings); } -> (
                admit -> (Session(id, client) ||| Accept(listener, id.next(), settings))
                [] refuse -> do { client.connection.refuse("max number of clients reached"); }
                    -> Accept(listener, id, settings)
            ),
            // With no file descriptor left it fails at once, every time.
            Err(error) => log!(format!("cannot accept: {error}")) -> pause.after(BACK_OFF)
                -> Accept(listener, id, settings),
        }
        [] closed(quit) -> SKIP;

    process Limit(room: usize) =
        (if room > 0 { admit -> Limit(room - 1) } else { refuse -> Limit(room) })
        [] leave -> Limit(room + 1)
        [] closed(leave) -> SKIP;

    /// However it ends, it gives up its subscriptions and its place.
    process Session(id: ClientId, client: Box<Client>) =
        try { Read(client) } catch failure { log!(format!("a session failed: {failure}")) -> SKIP }
        ; forget!id -> leave -> SKIP;

    process Read(client: Box<Client>) =
        read.on(client.connection.read()) {
            Ok(0) | Err(_) => SKIP,
            Ok(_) => Serve(Then::Read, client),
        }
        [] idle.after(client.settings.idle_timeout) -> SKIP
        [] closed(quit) -> do { client.connection.read_arrived(); } -> Serve(Then::HangUp, client);

    /// A subscriber waits for messages too, and is never idle.
    process Listen(client: Box<Client>) =
        read.on(client.connection.read()) {
            Ok(0) | Err(_) => SKIP,
            Ok(_) => Serve(Then::Read, client),
        }
        [] mail.on(client.inbox.recv()) {
            Some(messages) => do { client.queue(messages); } -> Write(Then::Read, client),
            None => SKIP,
        }
        [] closed(quit) -> do { client.queue_mail(); } -> Write(Then::HangUp, client);

    /// Each round uses up input, which is why this loop ends.
    process Serve(then: Then, client: Box<Client>) =
        match client.next_request() {
            Some(Request::Keys(commands)) => apply!commands -> answer?replies
                -> do { client.queue(replies); }
                -> decreases(client.unserved()) Serve(then, client),
            Some(Request::Topics(request)) => route!request -> routed?outcome
                -> do { client.take_answer(outcome); }
                -> decreases(client.unserved()) Serve(then, client),
            Some(Request::Malformed) => Write(Then::HangUp, client),
            None => Write(then, client),
        };

    /// A client that takes no replies is as idle as one that gives no commands.
    process Write(then: Then, client: Box<Client>) =
        write.on(client.connection.flush()) {
            Err(_) => SKIP,
            _ => if then == Then::HangUp {
                SKIP
            } else if client.inbox.is_subscribed() {
                Listen(client)
            } else {
                Read(client)
            },
        }
        [] idle.after(client.settings.idle_timeout) -> SKIP;

    process Store(keys: Keys) =
        apply?commands -> answer!(keys.run(commands, now())) -> Store(keys)
        [] sweep -> do { keys.sweep(now()); } -> Store(keys)
        [] closed(apply) -> SKIP;

    process Expiry = tick.every(SWEEP_PERIOD) -> sweep -> Expiry [] closed(quit) -> SKIP;

    process Fanout(topics: Topics) =
        route?request -> routed!(topics.run(request)) -> Fanout(topics)
        [] forget?id -> do { topics.forget(id); } -> Fanout(topics)
        [] closed(route) -> SKIP;

    /// A slow terminal holds up no thread that serves clients.
    process Log =
        (Buffer(LOG_BACKLOG)[[input <- log, output <- print]] [| {print} |] Print) hide {print};
    process Print =
        print?line -> do blocking { eprintln!("{line}"); } -> Print
        [] closed(print) -> SKIP;

    // Each holds for any number of sessions.
    assert deadlock_free(Service);
    assert never_stuck(Service);
    assert never_stuck(Log);
    assert responds(Network, {apply}, {answer});
    assert responds(Network, {route}, {routed});
}
