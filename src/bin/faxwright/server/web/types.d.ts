// What the API answers, as far as the page uses it. http/openapi.json has the whole.

interface Session {
  name: string;
  admin: boolean;
  has_password: boolean;
  unread: number;
  sender: string;
  is_demo: boolean;
  has_scanner: boolean;
  has_printer: boolean;
}

/** What a screen is given. */
interface Visit {
  session: Session;
  /** The number at the end of the address, if there is one. */
  id: number;
  /** Aborted when the screen is left. */
  signal: AbortSignal;
}

type Child = Node | string | null | undefined | false | Child[];
type View = (visit: Visit) => Child | Promise<Child>;

interface Resolution {
  x: number;
  y: number;
}

interface Contact {
  id: number;
  number: string;
  name: string | null;
  used: string;
}

interface Draft {
  id: number;
  seconds: number;
  send_at: string | null;
  is_incomplete: boolean;
  recipients: DraftRecipient[];
  pages: DraftPage[];
}

interface DraftRecipient {
  number: string;
  name: string | null;
  dialled: string;
  cover_pages: number;
  warnings: string[];
  is_incomplete: boolean;
}

interface DraftPage {
  document: number;
  page: number;
  resolution: Resolution;
  warnings: string[];
  is_incomplete: boolean;
}

interface Scan {
  tiff: string;
  pages: { looks_blank: boolean; looks_cut_off: boolean }[];
  warnings: string[];
  error: string | null;
}

/** A file that is to be sent, with what only the page knows of it. */
interface Attachment {
  file: File;
  warnings: string[];
  pageWarnings: string[][];
}

interface Attempt {
  attempt: number;
  time: string;
  end_time: string | null;
  modem: string;
  speed?: number | null;
  error?: string | null;
  error_code?: string | null;
}

interface Job {
  id: number;
  user: string;
  number: string;
  recipient: string | null;
  status: "queued" | "sending" | "sent" | "failed" | "cancelled";
  is_cancelling: boolean;
  documents: string[];
  pages: number;
  pages_confirmed: number;
  attempts: number;
  created: string;
  next_attempt: string | null;
  end_time: string | null;
  remote_ident: string | null;
  seconds: number;
  error: string | null;
  error_code: string | null;
  warnings: string[];
  history: Attempt[];
}

interface Fax {
  id: number;
  is_read: boolean;
  status: "complete" | "incomplete";
  time: string;
  modem: string | null;
  caller_number: string | null;
  caller_name: string | null;
  dialled?: string | null;
  remote_ident: string | null;
  subaddress: string | null;
  pages: number;
  damaged_rows: number;
  error: string | null;
}

type FaxPage = { error: string } | { resolution: Resolution; turn: number; damaged_rows: number };

interface Line {
  modem: string;
  state: "down" | "idle" | "sending" | "receiving";
  job: number | null;
  error: string | null;
}

interface User {
  id: number;
  name: string;
  admin: boolean;
  mail: string | null;
  tokens: number;
}

interface LogEntry {
  id: number;
  time: string;
  user: string;
  address: string;
  action: string;
  subject: string;
}

interface Delivery {
  id: number;
  channel: "mail" | "webhook" | "printer";
  target: string;
  fax: number | null;
  job: number | null;
  created: string;
  attempts: number;
  next_attempt: string | null;
  error: string | null;
}

interface DeliverySettings {
  mail: { server: string; from: string; to: string[] } | null;
  webhook: string | null;
  printer: string | null;
  retention_days: number | null;
  rules: number;
}
