import javassist.ClassPool;
import javassist.CtClass;

/** Spark's Thrift server ignores its bind host in HTTP mode. This writes a connector that listens on loopback only. */
public class Loopback {
  public static void main(String[] folder) throws Exception {
    CtClass connector = ClassPool.getDefault().get("org.sparkproject.jetty.server.ServerConnector");
    connector.getMethod("open", "()V").insertBefore("setHost(\"127.0.0.1\");");
    connector.writeFile(folder[0]);
  }
}
