// The agencies that the role may see.

import { attributeEditor, attributeList, editDetails } from "../details.js";
import { h } from "../dom.js";
import { emptyState, toast } from "../feedback.js";
import { field, formModal } from "../forms.js";
import { addButton, heading, menu, twoLines } from "../parts.js";
import { addressBook, idOf, userField } from "../people.js";
import { api, can } from "../session.js";
import { pagedTable } from "../table.js";

/** @typedef {import("../types.js").Agency} Agency */
/** @typedef {import("../forms.js").Values} Values */

const AGENCIES = "/api/admin/agencies";

/** @param {import("../types.js").Me} me */
export function agencies(me) {
  const addressOf = addressBook();
  const [mayCreate, mayManage] = [can("agencies:create"), can("agencies:manage")];
  const mayChooseOwner = mayManage && can("users:manage");
  const table = pagedTable({
    label: "Agencies",
    path: AGENCIES,
    columns: {
      Agency: (/** @type {Agency} */ agency) => twoLines(h("bdi", {}, agency.name), agency.id),
      Owner: (agency) => addressOf(agency.ownerId),
      Attributes: (agency) => attributeList(agency.attributes),
      ...(mayManage && { Actions: actions }),
    },
    empty: () =>
      emptyState(
        "agency",
        "No agencies yet",
        mayCreate ? "Create the first with “New agency”." : "An agency that you own will appear here.",
      ),
  });

  /** @param {Agency} agency @returns {import("../dom.js").Children} */
  function actions(agency) {
    return menu(`Actions for ${agency.name}`, [
      {
        label: "Edit details",
        run: () => editDetails("Edit agency", `${AGENCIES}/${agency.id}/details`, agency, table.put),
      },
      mayChooseOwner && { label: "Transfer", run: () => transfer(agency) },
      { label: "Delete agency", run: () => remove(agency), danger: true },
    ]);
  }

  function create() {
    const attributes = attributeEditor({});
    /** @param {Values} value */
    async function onSubmit(value) {
      const ownerId = mayChooseOwner ? await idOf(value("owner")) : undefined;
      const agency = await api("POST", AGENCIES, { name: value("name"), ownerId, attributes: attributes.read() });
      table.put(agency);
      toast(`${agency.name} is created.`);
    }
    const owner = mayChooseOwner && userField("Owner", "owner", me.user.email);
    formModal(
      "New agency",
      { submit: "Create agency", onSubmit },
      field("Name", "name", { required: true }),
      owner,
      attributes.element,
    );
  }

  /** @param {Agency} agency */
  function transfer(agency) {
    /** @param {Values} value */
    async function onSubmit(value) {
      table.put(await api("PATCH", `${AGENCIES}/${agency.id}`, { newOwnerId: await idOf(value("owner")) }));
      toast(`${agency.name} is transferred.`);
    }
    const now = h("p", {}, h("strong", {}, agency.name), " is owned by ", addressOf(agency.ownerId), ".");
    formModal("Transfer agency", { submit: "Transfer", onSubmit }, now, userField("New owner", "owner"));
  }

  /** @param {Agency} agency */
  async function remove(agency) {
    await api("DELETE", `${AGENCIES}/${agency.id}`);
    table.remove(agency);
    toast(`${agency.name} is deleted.`);
  }

  table.load();
  return [
    heading(
      "Agencies",
      "The agencies and fields that your role may see.",
      mayCreate && addButton("New agency", create),
    ),
    table.element,
  ];
}
