// Why a call failed, for somebody who has never heard of T.30.

import { sentence } from "../words.js";

const OUR_LINE = "Our own fax line is not working. Tell whoever runs this server.";
const POOR_LINE = "The connection was too poor to carry a page.";
const BROKEN_OFF = "The call broke off before the fax was through.";

const REASONS = new Map(Object.entries({
  busy: "The number was busy.",
  no_answer: "No fax machine answered. Check the number.",
  not_a_fax: "The call was answered, but not by a fax machine. Check the number.",
  barred: "The modem will not dial this number again so soon.",
  line_in_use: "Somebody else was using our line.",
  no_dial_tone: "Our own line has no dial tone. Tell whoever runs this server.",
  modem_failed: OUR_LINE,
  command_refused: OUR_LINE,
  hung_up: BROKEN_OFF,
  underrun: BROKEN_OFF,
  no_response: "The other fax machine stopped answering.",
  disconnected: "The other fax machine hung up early. It may be out of paper or memory.",
  receiver_busy: "The other fax machine was too busy to go on.",
  training_failed: POOR_LINE,
  line_too_poor: POOR_LINE,
  page_rejected: "The other fax machine said three times that a page was unreadable.",
  stopped: "The call was ended from our side.",
  interrupted: "The server stopped during the call.",
  cancelled: "It was cancelled.",
}));

/**
 * Any other cause is given in the server's own words.
 * @param {{error?: string | null, error_code?: string | null}} failure
 */
export const reason = ({ error, error_code }) => REASONS.get(error_code ?? "") ?? sentence(error ?? "it failed");
