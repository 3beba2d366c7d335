-- Times are milliseconds since 1970 by the database's clock. No column is NULL: 0 and '' mean none.
-- The words in braces are spelt out for SQLite or PostgreSQL by database/dialect.rs.

CREATE TABLE users (
    id {id},
    name TEXT NOT NULL UNIQUE,
    is_admin BIGINT NOT NULL,
    password_hash TEXT NOT NULL
);

CREATE TABLE tokens (
    id {id},
    owner BIGINT NOT NULL REFERENCES users ON DELETE CASCADE,
    digest TEXT NOT NULL UNIQUE,
    expires BIGINT NOT NULL
);

CREATE TABLE access_log (
    id {id},
    time BIGINT NOT NULL,
    name TEXT NOT NULL,
    address TEXT NOT NULL,
    action TEXT NOT NULL,
    subject TEXT NOT NULL
);

-- One upload, with the pages that its jobs share. The row outlives them, to remember its key.
CREATE TABLE submissions (
    id {id},
    owner BIGINT NOT NULL,
    idempotency_key TEXT NOT NULL,
    fingerprint TEXT NOT NULL,
    tiff {blob} NOT NULL
);
CREATE UNIQUE INDEX one_submission_to_a_key ON submissions (owner, idempotency_key)
    WHERE idempotency_key <> '';

CREATE TABLE jobs (
    id {id},
    submission BIGINT NOT NULL REFERENCES submissions,
    owner BIGINT NOT NULL,
    owner_name TEXT NOT NULL,
    number TEXT NOT NULL,
    -- The digits that stand for the number, however it was written.
    destination TEXT NOT NULL,
    priority BIGINT NOT NULL,
    pages BIGINT NOT NULL,
    envelope TEXT NOT NULL,
    created BIGINT NOT NULL,
    status TEXT NOT NULL DEFAULT 'queued',
    due BIGINT NOT NULL,
    claimed_until BIGINT NOT NULL DEFAULT 0,
    is_cancelling BIGINT NOT NULL DEFAULT 0,
    pages_confirmed BIGINT NOT NULL DEFAULT 0,
    has_broken_off BIGINT NOT NULL DEFAULT 0,
    has_v17_failed BIGINT NOT NULL DEFAULT 0,
    attempts BIGINT NOT NULL DEFAULT 0,
    -- The next three start again when a job is retried by hand.
    failures BIGINT NOT NULL DEFAULT 0,
    calls_without_fax BIGINT NOT NULL DEFAULT 0,
    first_dialled BIGINT NOT NULL DEFAULT 0,
    history TEXT NOT NULL DEFAULT '[]'
);
CREATE UNIQUE INDEX one_call_to_a_number ON jobs (destination) WHERE status = 'sending';
CREATE INDEX jobs_in_turn ON jobs (priority DESC, due, id) WHERE status = 'queued';
CREATE INDEX jobs_by_owner ON jobs (owner, id);
CREATE INDEX jobs_by_status ON jobs (status, id);
CREATE INDEX jobs_by_submission ON jobs (submission);

CREATE TABLE faxes (
    id {id},
    time BIGINT NOT NULL,
    -- Of the file in the folder: its name, its size and time of change, and its SHA-256.
    name TEXT NOT NULL,
    stamp TEXT NOT NULL,
    digest TEXT NOT NULL,
    -- Random for each call, and '' for a file that was found in the folder.
    reception TEXT NOT NULL,
    -- The host and the folder that a call's file was written to, and '' for one that was found.
    place TEXT NOT NULL DEFAULT '',
    -- A deleted fax keeps its row, emptied, until the host that has its file has removed that.
    deleted BIGINT NOT NULL DEFAULT 0,
    facts TEXT NOT NULL,
    tiff {blob} NOT NULL,
    UNIQUE (name, digest, reception)
);
CREATE INDEX faxes_by_digest ON faxes (digest);
CREATE INDEX faxes_by_time ON faxes (deleted, time, id);
