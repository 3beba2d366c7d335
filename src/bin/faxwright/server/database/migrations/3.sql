-- What the web page needs. An owner or a reader can be 0, for the server's own token.

-- A browser's cookie stands for a token, and is good only while that is.
CREATE TABLE sessions (
    id {id},
    digest TEXT NOT NULL UNIQUE,
    token_digest TEXT NOT NULL,
    expires BIGINT NOT NULL
);

CREATE TABLE drafts (
    id {id},
    owner BIGINT NOT NULL,
    created BIGINT NOT NULL,
    -- Random. It becomes the submission's key, so that sending twice queues once.
    secret TEXT NOT NULL,
    is_incomplete BIGINT NOT NULL,
    is_sent BIGINT NOT NULL DEFAULT 0,
    jobs TEXT NOT NULL,
    tiff {blob} NOT NULL
);

CREATE TABLE contacts (
    id {id},
    owner BIGINT NOT NULL,
    destination TEXT NOT NULL,
    number TEXT NOT NULL,
    name TEXT NOT NULL,
    used BIGINT NOT NULL,
    UNIQUE (owner, destination)
);

CREATE TABLE read_marks (
    id {id},
    fax BIGINT NOT NULL REFERENCES faxes ON DELETE CASCADE,
    reader BIGINT NOT NULL,
    UNIQUE (fax, reader)
);

-- A digit for each page: by how many quarters it is turned clockwise. Pages past the last have 0.
ALTER TABLE faxes ADD COLUMN turns TEXT NOT NULL DEFAULT '';
