import com.bigdata.rdf.sail.webapp.BigdataRDFServletContextListener;
import com.bigdata.rdf.sail.webapp.MultiTenancyServlet;
import com.bigdata.rdf.sail.webapp.RESTServlet;
import com.bigdata.rdf.store.DataLoader;
import java.net.InetSocketAddress;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.servlet.ServletContextHandler;

/** Loads a file into Blazegraph and serves it on loopback. Arguments: port, properties, data. */
public class Blazegraph {
    public static void main(String[] arguments) throws Exception {
        DataLoader.main(new String[] {"-quiet", "-defaultGraph", "urn:test:default", arguments[1], arguments[2]});
        ServletContextHandler context = new ServletContextHandler();
        context.setContextPath("/blazegraph");
        context.setInitParameter("propertyFile", arguments[1]);
        context.setInitParameter("queryTimeout", "60000");
        context.addEventListener(new BigdataRDFServletContextListener());
        context.addServlet(RESTServlet.class, "/sparql");
        context.addServlet(MultiTenancyServlet.class, "/namespace/*");
        Server server = new Server(new InetSocketAddress("127.0.0.1", Integer.parseInt(arguments[0])));
        server.setHandler(context);
        server.start();
        server.join();
    }
}
