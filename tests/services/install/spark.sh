# Java works only when installed, since its packages set up its links and certificates. They start no server.
if ! command -v javac >/dev/null || ! command -v mvn >/dev/null; then
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends default-jdk-headless maven
fi
# The package holds all of Spark's jars. Its Python is not used.
from_pypi --no-deps --no-compile pyspark==4.2.0
# After a change to the pom, remove .cache/services/spark.
mvn --quiet --batch-mode --file "$here/servers/spark/pom.xml" -Dmaven.repo.local="$PWD/repository" \
  org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies -DoutputDirectory="$PWD/delta"
rm -rf repository
java -cp "pyspark/jars/*" "$here/servers/spark/Loopback.java" loopback
