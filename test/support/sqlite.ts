const [major, minor] = process.versions.node.split('.').map(Number);

/** Whether the store uses `node:sqlite` on this Node, and not the prebuilt package. */
export const hasBuiltInSqlite = major >= 24 || (major === 22 && minor >= 16);
