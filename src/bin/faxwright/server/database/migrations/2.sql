-- Where the results of a user's jobs go, and the faxes that a rule gives them.
ALTER TABLE users ADD COLUMN mail TEXT NOT NULL DEFAULT '';

-- A private fax is for administrators and its readers. It stays so when the last reader is removed.
ALTER TABLE faxes ADD COLUMN is_private BIGINT NOT NULL DEFAULT 0;
CREATE TABLE readers (
    id {id},
    fax BIGINT NOT NULL REFERENCES faxes ON DELETE CASCADE,
    reader BIGINT NOT NULL REFERENCES users ON DELETE CASCADE,
    UNIQUE (fax, reader)
);
CREATE INDEX readers_by_user ON readers (reader);

-- When a server first received into each inbox folder, by its own clock. Older files are an archive.
CREATE TABLE folders (
    id {id},
    path TEXT NOT NULL UNIQUE,
    since BIGINT NOT NULL
);

-- What is still to be mailed, posted or printed. A row goes when that is done, or given up.
CREATE TABLE deliveries (
    id {id},
    -- Random, and the same at each attempt, so that a receiver can tell a repeat.
    message_id TEXT NOT NULL,
    channel TEXT NOT NULL,
    target TEXT NOT NULL,
    -- The one host that can reach the target, if it is a printer of that host's own.
    host TEXT NOT NULL,
    -- What happened to which fax or job, with its JSON at the time.
    event TEXT NOT NULL,
    fax BIGINT NOT NULL,
    job BIGINT NOT NULL,
    data TEXT NOT NULL,
    created BIGINT NOT NULL,
    due BIGINT NOT NULL,
    -- It waits for an administrator, since another attempt could do harm.
    is_held BIGINT NOT NULL DEFAULT 0,
    claimed_until BIGINT NOT NULL DEFAULT 0,
    attempts BIGINT NOT NULL DEFAULT 0,
    last_attempt BIGINT NOT NULL DEFAULT 0,
    error TEXT NOT NULL DEFAULT ''
);
CREATE INDEX deliveries_in_turn ON deliveries (channel, due, id);
CREATE INDEX deliveries_by_fax ON deliveries (fax);
CREATE INDEX deliveries_by_job ON deliveries (job);
