// All below the issuer's path.
export const API_PATH = '/admin/v1';
export const OPENAPI_PATH = '/admin/openapi.json';
export const DOCS_PATH = '/admin/docs';

export const isAdminPath = (path: string): boolean => /^\/admin(\/|$)/i.test(path);
