# Made by sparqlcoref 0.1.0 (link, method auto).
DROP SILENT GRAPH <urn:uuid:4ff218b1-090e-5d7f-9ff0-19aadec6fe89> ;
INSERT DATA { GRAPH <urn:uuid:4ff218b1-090e-5d7f-9ff0-19aadec6fe89> {
<https://towns.example/id/1> <http://www.w3.org/2002/07/owl#sameAs> <http://atlas.example/town/Tapife> .
<https://towns.example/id/12> <http://www.w3.org/2002/07/owl#sameAs> <http://atlas.example/town/Rosopo> .
<https://towns.example/id/10> <http://www.w3.org/2002/07/owl#sameAs> <http://atlas.example/town/Tefuma> .
<https://towns.example/id/11> <http://www.w3.org/2002/07/owl#sameAs> <http://atlas.example/town/Vutema> .
<https://towns.example/id/4> <http://www.w3.org/2002/07/owl#sameAs> <http://atlas.example/town/Bosola> .
<https://towns.example/id/5> <http://www.w3.org/2002/07/owl#sameAs> <http://atlas.example/town/Zikedo> .
<https://towns.example/id/6> <http://www.w3.org/2002/07/owl#sameAs> <http://atlas.example/town/Kabagi> .
<https://towns.example/id/7> <http://www.w3.org/2002/07/owl#sameAs> <http://atlas.example/town/Lufemu> .
<https://towns.example/id/8> <http://www.w3.org/2002/07/owl#sameAs> <http://atlas.example/town/Kefuki> .
<https://towns.example/id/9> <http://www.w3.org/2002/07/owl#sameAs> <http://atlas.example/town/Koziko> .
} }
