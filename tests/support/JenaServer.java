import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executors;
import org.apache.jena.query.*;
import org.apache.jena.riot.RDFDataMgr;
import org.apache.jena.sparql.core.DatasetDescription;
import org.apache.jena.sparql.core.DynamicDatasets;
import org.apache.jena.system.Txn;
import org.apache.jena.tdb2.TDB2Factory;

/** Serves Jena's ARQ and TDB2, the engine inside Fuseki. Arguments: PORT [FILE GRAPH]... */
public class JenaServer {
    public static void main(String[] args) throws IOException {
        Dataset data = TDB2Factory.connectDataset("tdb");
        Txn.executeWrite(data, () -> {
            for (int i = 1; i < args.length; i += 2) {
                String graph = args[i + 1];
                RDFDataMgr.read(graph.isEmpty() ? data.getDefaultModel() : data.getNamedModel(graph), args[i]);
            }
        });
        HttpServer server = HttpServer.create(new InetSocketAddress("127.0.0.1", Integer.parseInt(args[0])), 0);
        server.createContext("/ds/sparql", exchange -> answer(data, exchange));
        server.setExecutor(Executors.newFixedThreadPool(4));
        server.start();
    }

    static void answer(Dataset data, HttpExchange exchange) throws IOException {
        Map<String, List<String>> form = new HashMap<>();
        for (String pair : new String(exchange.getRequestBody().readAllBytes(), StandardCharsets.UTF_8).split("&")) {
            String[] parts = pair.split("=", 2);
            if (parts.length == 2) {
                form.computeIfAbsent(parts[0], key -> new ArrayList<>()).add(URLDecoder.decode(parts[1], StandardCharsets.UTF_8));
            }
        }
        ByteArrayOutputStream body = new ByteArrayOutputStream();
        int status = 200;
        try {
            Query query = QueryFactory.create(form.get("query").get(0));
            List<String> graphs = form.getOrDefault("default-graph-uri", List.of());
            Txn.executeRead(data, () -> {
                Dataset view = graphs.isEmpty() ? data
                    : DynamicDatasets.dynamicDataset(DatasetDescription.create(graphs, List.of()), data, false);
                try (QueryExecution run = QueryExecutionFactory.create(query, view)) {
                    ResultSetFormatter.outputAsJSON(body, run.execSelect());
                }
            });
        } catch (RuntimeException error) {
            status = error instanceof QueryParseException ? 400 : 500;
            body.reset();
            body.write(error.toString().getBytes(StandardCharsets.UTF_8));
        }
        exchange.getResponseHeaders().set("Content-Type", status == 200 ? "application/sparql-results+json" : "text/plain");
        exchange.getResponseHeaders().set("Fuseki-Request-Id", "0");
        exchange.sendResponseHeaders(status, body.size());
        body.writeTo(exchange.getResponseBody());
        exchange.close();
    }
}
