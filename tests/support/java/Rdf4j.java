import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.Executors;
import org.eclipse.rdf4j.common.transaction.IsolationLevels;
import org.eclipse.rdf4j.model.util.Values;
import org.eclipse.rdf4j.query.MalformedQueryException;
import org.eclipse.rdf4j.query.TupleQuery;
import org.eclipse.rdf4j.query.impl.SimpleDataset;
import org.eclipse.rdf4j.query.resultio.sparqljson.SPARQLResultsJSONWriter;
import org.eclipse.rdf4j.repository.RepositoryConnection;
import org.eclipse.rdf4j.repository.sail.SailRepository;
import org.eclipse.rdf4j.rio.RDFFormat;
import org.eclipse.rdf4j.rio.helpers.BasicParserSettings;
import org.eclipse.rdf4j.sail.memory.MemoryStore;

/**
 * Serves N-Quads from RDF4J's MemoryStore on loopback. Arguments: port, data.
 *
 * <p>The engine is RDF4J's, and the HTTP layer is not. It sends no header that names the engine.
 */
public class Rdf4j {
    private static final SailRepository STORE = new SailRepository(new MemoryStore());

    public static void main(String[] arguments) throws IOException {
        try (RepositoryConnection connection = STORE.getConnection()) {
            connection.getParserConfig().set(BasicParserSettings.VERIFY_URI_SYNTAX, false);
            connection.begin(IsolationLevels.NONE);
            connection.add(new File(arguments[1]), RDFFormat.NQUADS);
            connection.commit();
        }
        System.setProperty("sun.net.httpserver.nodelay", "true");
        HttpServer server = HttpServer.create(new InetSocketAddress("127.0.0.1", Integer.parseInt(arguments[0])), 0);
        server.createContext("/repositories/test", Rdf4j::respond);
        server.setExecutor(Executors.newCachedThreadPool());
        server.start();
    }

    private static void respond(HttpExchange exchange) throws IOException {
        String form = new String(exchange.getRequestBody().readAllBytes(), StandardCharsets.UTF_8);
        try {
            send(exchange, 200, "application/sparql-results+json", answer(form));
        } catch (RuntimeException | StackOverflowError error) {
            int status = error instanceof MalformedQueryException ? 400 : 500;
            send(exchange, status, "text/plain", error.toString().getBytes(StandardCharsets.UTF_8));
        }
    }

    private static byte[] answer(String form) {
        String text = "";
        SimpleDataset graphs = new SimpleDataset();
        for (String field : form.split("&")) {
            String value = URLDecoder.decode(field.substring(field.indexOf('=') + 1), StandardCharsets.UTF_8);
            if (field.startsWith("query=")) {
                text = value;
            } else if (field.startsWith("update=")) {
                try (RepositoryConnection connection = STORE.getConnection()) {
                    connection.prepareUpdate(value).execute();
                }
                return new byte[0];
            } else if (field.startsWith("default-graph-uri=")) {
                graphs.addDefaultGraph(Values.iri(value));
            }
        }
        try (RepositoryConnection connection = STORE.getConnection()) {
            TupleQuery query = connection.prepareTupleQuery(text);
            if (!graphs.getDefaultGraphs().isEmpty()) {
                query.setDataset(graphs);
            }
            query.setMaxExecutionTime(60);
            ByteArrayOutputStream rows = new ByteArrayOutputStream();
            query.evaluate(new SPARQLResultsJSONWriter(rows));
            return rows.toByteArray();
        }
    }

    private static void send(HttpExchange exchange, int status, String type, byte[] body) throws IOException {
        exchange.getResponseHeaders().set("Content-Type", type);
        exchange.sendResponseHeaders(status, body.length);
        exchange.getResponseBody().write(body);
        exchange.close();
    }
}
