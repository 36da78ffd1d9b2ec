import { folderConnection } from '../../connectors/folder/settings.js';
import { httpConnection } from '../../connectors/http/settings.js';
import { kafkaConnection } from '../../connectors/kafka/settings.js';
import { piConnection } from '../../connectors/pi/settings.js';
import { sftpConnection } from '../../connectors/sftp/settings.js';
import { mariadbConnection, mysqlConnection, postgresConnection } from '../../connectors/shared/database/settings.js';
import { azureBlobConnection, s3Connection } from '../../connectors/shared/object-store-settings.js';

/** The connection types that deliveries can come from. */
export const sourceConnections = {
  folder: folderConnection,
  sftp: sftpConnection,
  http: httpConnection,
  postgres: postgresConnection,
  mysql: mysqlConnection,
  mariadb: mariadbConnection,
  azure_blob: azureBlobConnection,
  s3: s3Connection,
  pi: piConnection,
  kafka: kafkaConnection,
} as const;
