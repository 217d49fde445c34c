export const serviceShape = {};
