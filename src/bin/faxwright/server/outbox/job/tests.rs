use super::*;

fn job() -> Job {
    Job { pages: 3, now: 1_000_000, ..Job::default() }
}

fn ending(code: &'static str, pages_confirmed: usize) -> Ending {
    let state =
        SendState { pages_confirmed, has_broken_off: pages_confirmed > 0, ..SendState::default() };
    Ending::without_call(state, Failure::try_again(code).with_code(code))
}

/// The pauses in seconds, until a job whose every call fails so is given up.
fn pauses(mut job: Job, code: &'static str, fixed: Option<u64>) -> Vec<i64> {
    let mut pauses = Vec::new();
    loop {
        job.begin("host", "modem", None);
        job.end(&ending(code, job.state.pages_confirmed), fixed.map(Duration::from_secs));
        if job.status == Status::Failed {
            return pauses;
        }
        pauses.push((job.due - job.now) / 1000);
        job.now = job.due;
    }
}

#[test]
fn the_pause_and_the_number_of_calls_depend_on_the_cause() {
    assert_eq!(pauses(job(), "busy", None), [180; 11]);
    assert_eq!(pauses(job(), "training_failed", None), [60; 11]);
    assert_eq!(pauses(job(), "no_dial_tone", None), [300; 11]);
    assert_eq!(pauses(job(), "not_a_fax", None), [300]);
    assert_eq!(pauses(job(), "no_answer", Some(7)), [7]);
    assert_eq!(pauses(job(), "busy", Some(3600)), [3600; 3]);
    assert_eq!(pauses(job(), INTERRUPTED, Some(7)), [0; 11]);
}

#[test]
fn a_number_at_which_a_fax_machine_has_answered_gets_every_call() {
    let job = Job { state: ending("hung_up", 1).state, ..job() };
    assert_eq!(pauses(job, "no_answer", None), [300; 11]);
}

#[test]
fn an_ending_that_is_heard_twice_counts_once() {
    let mut job = job();
    job.begin("host", "modem", None);
    job.end(&ending("not_a_fax", 0), None);
    job.end(&ending("not_a_fax", 0), None);
    assert_eq!((job.status, job.failures), (Status::Queued, 1));
}

#[test]
fn a_lost_attempt_names_the_page_in_doubt_until_its_host_reports_after_all() {
    let mut job = job();
    job.begin("host", "modem", None);
    job.state.pages_confirmed = 2;
    job.give_up_attempt();
    assert_eq!(job.status, Status::Queued);
    assert!(job.to_json()["warnings"][0].as_str().unwrap().starts_with("page 3 may"));

    job.end(&Ending { failure: None, ..ending("", 3) }, None);
    assert_eq!((job.status, &job.to_json()["warnings"]), (Status::Sent, &json!([])));
}

#[test]
fn a_job_whose_last_page_was_confirmed_is_sent_whatever_follows() {
    let mut job = job();
    job.begin("host", "modem", None);
    job.state.pages_confirmed = 3;
    assert!(job.cancel());
    job.give_up_attempt();
    assert_eq!(job.status, Status::Sent);
    assert!(!job.cancel() && !job.retry());
}
