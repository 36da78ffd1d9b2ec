import type { Source } from '../feeds/ingest/source.js';
import type { SourceConnection } from '../project/connections/index.js';

/** Each connector loads when a feed first needs it, so start-up does not pay for the others. */
export async function openSource(connection: SourceConnection, projectDir: string): Promise<Source> {
  switch (connection.type) {
    case 'folder':
      return (await import('./folder/source.js')).folderSource(connection, projectDir);
    case 'sftp':
      return (await import('./sftp/source.js')).sftpSource(connection, projectDir);
    case 'http':
      return (await import('./http/source.js')).apiSource(connection, projectDir);
    case 'postgres':
      return (await import('./postgres/source.js')).postgresSources(connection, projectDir);
    case 'kafka':
      return (await import('./kafka/check.js')).kafkaSource(connection, projectDir);
    case 'mysql':
    case 'mariadb':
      return (await import('./mysql/source.js')).mysqlSource(connection, projectDir);
    case 'azure_blob':
      return (await import('./azure-blob/source.js')).azureBlobSource(connection, projectDir);
    case 'pi':
      return (await import('./pi/source.js')).piSource(connection, projectDir);
    case 's3':
      return (await import('./s3/source.js')).s3Source(connection, projectDir);
  }
}
